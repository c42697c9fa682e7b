// Partitions as the journal keeps them: a line with the version, then a line of JSON for each. A plan may name a
// million files, so it is never one string, and a file repeats nothing that it shares with the one before.
import { FanfoldError } from '../../errors.js';
import type { Partition, Slice } from '../../protocol/task.js';
import type { InputFile } from '../../storage/types.js';
import { commonPrefixLength } from '../../storage/uri.js';

const VERSION = '2';
/** Version 1 is one JSON object, with no line of its own. */
const VERSION_1_START = '{'.charCodeAt(0);
const LINE_FEED = 0x0a;
/** Lines are gathered into buffers of about this size. */
const CHUNK_LENGTH = 2 ** 20;

/** What neighbouring files have in common: the folders of their URIs and names, and their details on S3. */
type Place = [uriFolder: string, nameFolder: string, s3?: InputFile['s3']];
/**
 * The last part of the URI is the first `shared` characters of the previous file's, then `rest`. `more` has the last
 * part of the name, if it is not the URI's, and the place, if it is not the previous file's.
 */
type StoredFile = [shared: number, rest: string, size: number, version: string, more?: MoreOfFile];
type MoreOfFile = { base?: string; place?: Place; changedAt?: number };
/** A null stands for the file of the slice before, which may be in the partition before. */
type StoredSlice = [file: StoredFile | null, start: number, end: number, more?: Omit<Slice, 'file' | 'start' | 'end'>];
type StoredPartition<Each> = [id: string, index: number, source: number, slices: Each[], items?: Partition['items']];

export function encodePartitions(partitions: Partition[]): Uint8Array {
  const encodeFile = fileEncoder();
  const chunks: Buffer[] = [];
  let text = `${VERSION}\n`;
  for (const { id, index, source, slices, items } of partitions) {
    const stored = slices.map(({ file, start, end, ...more }): StoredSlice => {
      return Object.keys(more).length > 0 ? [encodeFile(file), start, end, more] : [encodeFile(file), start, end];
    });
    const row: StoredPartition<StoredSlice> = items ? [id, index, source, stored, items] : [id, index, source, stored];
    text += `${JSON.stringify(row)}\n`;
    if (text.length < CHUNK_LENGTH) continue;
    chunks.push(Buffer.from(text));
    text = '';
  }
  return Buffer.concat([...chunks, Buffer.from(text)]);
}

export function decodePartitions(bytes: Buffer): Partition[] {
  if (bytes[0] === VERSION_1_START) return decodeVersion1(bytes);
  const lines = linesOf(bytes);
  const version = lines.next().value;
  if (version !== VERSION) {
    throw new FanfoldError('setup', `the job’s plan has format version ${version}; expected ${VERSION}`, {
      hint: 'Use the version of Fanfold that wrote it, or a later one.',
    });
  }
  const decodeFile = fileDecoder();
  return Array.from(lines, (line) => {
    const [id, index, source, stored, items] = JSON.parse(line) as StoredPartition<StoredSlice>;
    const slices = stored.map(([file, start, end, more]) => ({ file: decodeFile(file), start, end, ...more }));
    return { id, index, source, slices, items };
  });
}

function fileEncoder(): (file: InputFile) => StoredFile | null {
  let lastFile: InputFile | undefined;
  let lastPlace: Place | undefined;
  let lastBase = '';
  return (file) => {
    if (file === lastFile) return null;
    lastFile = file;
    const { uri, name, size, version, changedAt, s3 } = file;
    const [[uriFolder, uriBase], [nameFolder, nameBase]] = [splitPath(uri), splitPath(name)];
    const shared = commonPrefixLength(uriBase, lastBase);
    const rest = uriBase.slice(shared);
    lastBase = uriBase;
    const moved = lastPlace?.[0] !== uriFolder || lastPlace[1] !== nameFolder || lastPlace[2] !== s3;
    if (!moved && nameBase === uriBase && changedAt === undefined) return [shared, rest, size, version];
    if (moved) lastPlace = s3 ? [uriFolder, nameFolder, s3] : [uriFolder, nameFolder];
    const more = { base: nameBase === uriBase ? undefined : nameBase, place: moved ? lastPlace : undefined, changedAt };
    return [shared, rest, size, version, more];
  };
}

function fileDecoder(): (stored: StoredFile | null) => InputFile {
  let file: InputFile;
  let place: Place;
  let base = '';
  return (stored) => {
    if (!stored) return file;
    const [shared, rest, size, version, more = {}] = stored;
    base = base.slice(0, shared) + rest;
    const [uriFolder, nameFolder, s3] = (place = more.place ?? place);
    const uri = uriFolder + base;
    const name = nameFolder === uriFolder && more.base === undefined ? uri : nameFolder + (more.base ?? base);
    file = s3 ? { uri, name, size, version, s3 } : { uri, name, size, version };
    if (more.changedAt !== undefined) file.changedAt = more.changedAt;
    return file;
  };
}

function splitPath(path: string): [folder: string, base: string] {
  const baseAt = path.lastIndexOf('/') + 1;
  return [path.slice(0, baseAt), path.slice(baseAt)];
}

function* linesOf(bytes: Buffer): Generator<string, undefined> {
  for (let start = 0, end; (end = bytes.indexOf(LINE_FEED, start)) >= 0; start = end + 1)
    yield bytes.toString('utf8', start, end);
}

function decodeVersion1(bytes: Buffer): Partition[] {
  type Stored = { files: InputFile[]; partitions: StoredPartition<[file: number, start: number, end: number]>[] };
  const { files, partitions } = JSON.parse(bytes.toString()) as Stored;
  return partitions.map(([id, index, source, stored, items]) => {
    const slices = stored.map(([file, start, end]) => ({ file: files[file] as InputFile, start, end }));
    return { id, index, source, slices, items };
  });
}
