// What a file's first bytes say it is.
import { FanfoldError } from '../errors.js';
import type { Dialect } from './dialect.js';

const SNIFFED_BYTES = 4096;
/** Random bytes are a tenth control characters. Text has next to none, though a tiny file may have a stray one. */
const BINARY_CONTROL_SHARE = 0.03;
const STRAY_CONTROLS = 3;

const EXPORT = 'Export it as CSV or JSON lines first.';
const SAVE = 'Save it as CSV first.';
const UNPACK = 'Unpack it first, and name the files inside.';
const RECOMPRESS = 'Decompress it first, or compress it with gzip or zstd.';
const LEAVE_OUT = 'Leave it out of the inputs.';

interface Signature {
  begins: string;
  at?: number;
  kind: string;
  hint: string;
  /** The signature could also start a line of text, so it counts only beside bytes that text does not have. */
  printable?: boolean;
}

const SIGNATURES: Signature[] = [
  { begins: 'PAR1', kind: 'a Parquet file inside a compressed one', hint: 'Decompress it first.', printable: true },
  { begins: 'ORC', kind: 'an ORC file', hint: EXPORT, printable: true },
  { begins: 'Obj\x01', kind: 'an Avro file', hint: EXPORT },
  { begins: 'ARROW1\0', kind: 'an Arrow file', hint: EXPORT },
  { begins: 'SQLite format 3\0', kind: 'an SQLite database', hint: EXPORT },
  { begins: '\xd0\xcf\x11\xe0', kind: 'an Excel workbook (xls) or another Office document', hint: SAVE },
  { begins: 'PK\x03\x04', kind: 'a zip archive', hint: UNPACK },
  { begins: 'PK\x05\x06', kind: 'a zip archive', hint: UNPACK },
  { begins: 'ustar', at: 257, kind: 'a tar archive', hint: UNPACK, printable: true },
  { begins: '7z\xbc\xaf', kind: 'a 7z archive', hint: UNPACK },
  { begins: 'Rar!\x1a', kind: 'a RAR archive', hint: UNPACK },
  { begins: 'BZh', kind: 'compressed with bzip2', hint: RECOMPRESS, printable: true },
  { begins: '\xfd7zXZ', kind: 'compressed with xz', hint: RECOMPRESS },
  { begins: '\x04\x22\x4d\x18', kind: 'compressed with LZ4', hint: RECOMPRESS },
  { begins: '\xff\x06\0\0sNaPpY', kind: 'compressed with Snappy', hint: RECOMPRESS },
  { begins: '%PDF-', kind: 'a PDF document', hint: LEAVE_OUT },
  { begins: '\x89PNG', kind: 'a PNG image', hint: LEAVE_OUT },
  { begins: '\xff\xd8\xff', kind: 'a JPEG image', hint: LEAVE_OUT },
  { begins: '\x7fELF', kind: 'a program', hint: LEAVE_OUT },
];

export function detectCompression(head: Buffer): Dialect['compression'] {
  if (head[0] === 0x1f && head[1] === 0x8b) return 'gzip';
  if (head.length < 4) return 'none';
  const magic = head.readUInt32LE(0);
  const skippableFrame = magic >>> 4 === 0x184d2a5;
  return magic === 0xfd2fb528 || skippableFrame ? 'zstd' : 'none';
}

/** The second magic is that of an encrypted file. Either could start a line of text, but no page header could. */
export function isParquet(head: Buffer): boolean {
  const magic = head.toString('latin1', 0, 4);
  return (magic === 'PAR1' || magic === 'PARE') && controlsIn(head.toString('latin1', 0, SNIFFED_BYTES)) > 0;
}

export function refuseKnownBinary(head: Buffer, fileName: string): void {
  const text = head.toString('latin1', 0, SNIFFED_BYTES);
  const found = SIGNATURES.find(
    ({ begins, at, printable }) => text.startsWith(begins, at) && (!printable || controlsIn(text) > 0),
  );
  if (!found) return;
  let { kind, hint } = found;
  if (text.startsWith('PK') && (/xl\/(workbook|worksheets|_rels)/.test(text) || /\.xls[xm]$/i.test(fileName))) {
    [kind, hint] = ['an Excel workbook (xlsx)', SAVE];
  } else if (text.startsWith('PK') && text.includes('opendocument.spreadsheet')) {
    [kind, hint] = ['an OpenDocument spreadsheet (ods)', SAVE];
  }
  throw new FanfoldError('input', `${fileName} is ${kind}, which Fanfold does not read`, { hint });
}

/** `head` is text in an encoding that keeps ASCII as it is. */
export function refuseOtherBinary(head: Buffer, fileName: string, delimiter?: string): void {
  const sniffed = head.toString('latin1', 0, SNIFFED_BYTES);
  const text = delimiter === undefined ? sniffed : sniffed.replaceAll(delimiter, '');
  if (controlsIn(text) <= Math.max(STRAY_CONTROLS, text.length * BINARY_CONTROL_SHARE)) return;
  throw new FanfoldError('input', `${fileName} is a binary file, not text`, {
    hint: `${LEAVE_OUT} If it is text after all, give its --encoding, --delimiter or --format.`,
  });
}

/** Leaves out the controls that text does have: white space, and the escape of coloured logs. */
function controlsIn(text: string): number {
  // eslint-disable-next-line no-control-regex
  return text.match(/[\0-\x08\x0e-\x1a\x1c-\x1f]/g)?.length ?? 0;
}

export function damagedFile(fileName: string, compression: string, fault: string): FanfoldError {
  return new FanfoldError('input', `${fileName}: the ${compression} data ${fault}`, {
    hint: 'Fetch or write the file again, or leave it out of the inputs.',
  });
}
