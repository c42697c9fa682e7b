// Journal 1 and watch state 1, read and written without the product's code, so that a change to it cannot hide here.
import { crc32 } from 'node:zlib';

const PREAMBLE_BYTES = 4;
const FRAME_HEADER_BYTES = 16;
const WORD_BYTES = 4;
/** Three bounds and ten metrics. */
const DELTA_HEADER_NUMBERS = 13;

export interface Frame {
  text: string;
  attachment: Buffer;
}

export function readJournal(bytes: Buffer) {
  const frames: Frame[] = [];
  for (let at = PREAMBLE_BYTES; at + FRAME_HEADER_BYTES <= bytes.length;) {
    const textEnd = at + FRAME_HEADER_BYTES + bytes.readUInt32LE(at + 4);
    const end = textEnd + bytes.readUInt32LE(at + 8);
    if (end + WORD_BYTES > bytes.length) break;
    const text = bytes.toString('utf8', at + FRAME_HEADER_BYTES, textEnd);
    frames.push({ text, attachment: bytes.subarray(textEnd, end) });
    at = end + WORD_BYTES;
  }
  return frames;
}

export function writeJournal(frames: Frame[]) {
  const parts = frames.flatMap(({ text, attachment }) => {
    const checked = Buffer.concat([
      words(Buffer.byteLength(text), attachment.length, crc32(attachment)),
      Buffer.from(text),
    ]);
    return [words(crc32(checked)), checked, attachment, words(checked.length + attachment.length + 2 * WORD_BYTES)];
  });
  return Buffer.concat([Buffer.from('FFJ\x01'), ...parts]);
}

export const commitsIn = (frames: Frame[]) => frames.filter(({ text }) => JSON.parse(text).commit);

/** A watch's state is a delta whose first segment is JSON. Replaces that, and leaves the totals as they are. */
export function editWatchState(bytes: Buffer, edit: (json: string) => string) {
  const fieldsStart = 2 * PREAMBLE_BYTES + WORD_BYTES;
  const fieldsEnd = fieldsStart + bytes.readUInt32LE(fieldsStart - WORD_BYTES);
  let at = fieldsStart;
  const readVarint = () => {
    let value = 0;
    for (let weight = 1; ; weight *= 128) {
      value += (bytes[at] % 128) * weight;
      if (bytes[at++] < 128) return value;
    }
  };
  const skipText = () => {
    const length = readVarint();
    at += length;
  };
  skipText(); // The key.
  for (let index = 0; index < DELTA_HEADER_NUMBERS; index++) readVarint();
  skipText(); // The notes.
  readVarint(); // The number of sections.
  skipText(); // The first one's name.
  readVarint(); // Its number of segments.
  const before = bytes.subarray(fieldsStart, at);
  const jsonEnd = fieldsEnd + WORD_BYTES + readVarint();
  readVarint(); // The segment's checksum.

  const json = Buffer.from(edit(bytes.toString('utf8', fieldsEnd + WORD_BYTES, jsonEnd)));
  const fields = Buffer.concat([before, varint(json.length), varint(crc32(json)), bytes.subarray(at, fieldsEnd)]);
  const header = Buffer.concat([Buffer.from('FFD\x01'), words(fields.length), fields]);
  return Buffer.concat([Buffer.from('FFW\x01'), header, words(crc32(header)), json, bytes.subarray(jsonEnd)]);
}

function words(...values: number[]) {
  const bytes = Buffer.alloc(values.length * WORD_BYTES);
  values.forEach((value, index) => bytes.writeUInt32LE(value, index * WORD_BYTES));
  return bytes;
}

function varint(value: number) {
  const bytes: number[] = [];
  for (; value >= 128; value = Math.floor(value / 128)) bytes.push((value % 128) + 128);
  return Buffer.from([...bytes, value]);
}
