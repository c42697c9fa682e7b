// What a job module is called with: the `params` of its work.
import { FanfoldError } from '../errors.js';
import { Codec } from './accumulators/codec.js';

const CALL_VERSION = 1;

export interface Call {
  params: unknown;
  /** The driver's working folder, against which saved output is placed, also on a resume. */
  folder: string;
  /** What the definition described on the driver. */
  shape: string[];
}

export function encodeCall(call: Call): string {
  return new Codec().stringify({ version: CALL_VERSION, ...call });
}

export function decodeCall(text: string): Call {
  const { version, ...call } = new Codec().parse(text) as Call & { version: number };
  if (version === CALL_VERSION) return call;
  throw new FanfoldError('setup', `a job's parameters have format version ${version}; expected ${CALL_VERSION}`, {
    hint: 'Use one version of Fanfold for the driver and the deployed worker.',
  });
}
