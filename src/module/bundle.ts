// A job's code as it is stored and shipped: a line of JSON in a comment, the code, and a line with its source map.
import { FanfoldError } from '../errors.js';
import { sha256 } from '../protocol/broadcast.js';

const BUNDLE_VERSION = 1;
const COMMENT = '//';

/** The parameter of the bundle's code through which it reaches Node's modules and this package. */
export const HOST = '__fanfoldHost';

export interface Bundle {
  /** The job's file on the driver's machine. */
  file: string;
  /** Which of the file's jobs to run. Without it, the default export. */
  ordinal?: number;
  /** The driver's command-line arguments, if the code may read them. */
  args?: string[];
  /** The body of an async function. */
  code: string;
  /** JSON, whose sources are relative to the file's folder. */
  sourceMap: string;
}

export function bundlePath(hash: string): string {
  if (!/^[0-9a-f]{64}$/.test(hash)) throw new FanfoldError('usage', "a bundle's name is not a SHA-256 hash");
  return `bundles/${hash}.js`;
}

export function encodeBundle({ file, ordinal, args, code, sourceMap }: Bundle): Uint8Array {
  const header = JSON.stringify({ version: BUNDLE_VERSION, file, ordinal, args });
  return Buffer.from(`${COMMENT}${header}\n${code}\n${COMMENT}${sourceMap}`);
}

/** Verifies the hash before anything is read. */
export function decodeBundle(bytes: Uint8Array, hash: string): Bundle {
  if (sha256(bytes) !== hash) {
    throw new FanfoldError('setup', `the job's bundle does not match its hash ${hash}, so it was not run`, {
      hint: 'Something changed the work folder. Check who can write to it, then submit the job again.',
    });
  }
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString();
  const [codeStart, codeEnd] = [text.indexOf('\n'), text.lastIndexOf('\n')];
  const { version, ...header } = JSON.parse(text.slice(COMMENT.length, codeStart)) as Bundle & { version: number };
  if (version !== BUNDLE_VERSION) {
    throw new FanfoldError('setup', `the job's bundle has format version ${version}; expected ${BUNDLE_VERSION}`, {
      hint: 'Use one version of Fanfold for the driver and the deployed worker.',
    });
  }
  return { ...header, code: text.slice(codeStart + 1, codeEnd), sourceMap: text.slice(codeEnd + 1 + COMMENT.length) };
}
