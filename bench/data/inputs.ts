// Input files, made on first use and kept in the cache.
import {
  appendFileSync,
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { announce } from '../report.js';
import { MEGABYTE } from '../units.js';
import { GENERATORS, type InputName } from './generators.js';
import { Random } from './random.js';
import { USUAL, type Shape } from './shapes.js';

/** A file ends with the batch that takes it past its size. */
const BATCH_RECORDS = 2000;

type Append = (content: string | Uint8Array) => void;

/** Returns `path`, first writing the file if it is not there. An interrupted write never passes for a whole file. */
export function cachedFile(path: string, write: (append: Append) => void): string {
  if (existsSync(path)) return path;
  announce(`writing ${path}`);
  mkdirSync(dirname(path), { recursive: true });
  const partial = `${path}.partial`;
  const file = openSync(partial, 'w');
  try {
    write((content) => appendFileSync(file, content));
    // Otherwise the system would write it out in the background, during the measurements.
    fsyncSync(file);
    renameSync(partial, path);
  } finally {
    closeSync(file);
    rmSync(partial, { force: true });
  }
  return path;
}

export function dataFolder({ cache, megabytes }: { cache: string; megabytes: number }, shape: Shape = USUAL): string {
  return join(cache, 'data', `${megabytes}mb-${shape.id}`);
}

export function inputFile(
  { cache, megabytes }: { cache: string; megabytes: number },
  name: InputName,
  shape: Shape = USUAL,
): string {
  return cachedFile(join(dataFolder({ cache, megabytes }, shape), name), (append) => {
    const source = GENERATORS[name](new Random(shape.seed), shape);
    let text = source.header === undefined ? '' : source.header + shape.newline;
    for (let written = 0; written < megabytes * MEGABYTE; text = '') {
      for (let left = BATCH_RECORDS; left > 0; left--) text += source.record() + shape.newline;
      const bytes = Buffer.from(text);
      append(bytes);
      written += bytes.length;
    }
  });
}

/** The first records of an input, up to the one that passes 1 KB. */
export function kilobyteFile(cache: string, name: InputName): string {
  return cachedFile(join(cache, 'data', '1kb', name), (append) => {
    const source = GENERATORS[name](new Random(USUAL.seed), USUAL);
    let text = source.header === undefined ? '' : `${source.header}\n`;
    while (text.length < 1000) text += `${source.record()}\n`;
    append(text);
  });
}

/** The same records several times over, under one header: more input with exactly the same keys. */
export function repeatedFile(path: string, times: number): string {
  return cachedFile(join(dirname(path), `${times}x-${basename(path)}`), (append) => {
    const bytes = readFileSync(path);
    const headerEnd = path.endsWith('.csv') ? bytes.indexOf('\n') + 1 : 0;
    append(bytes.subarray(0, headerEnd));
    for (let left = times; left > 0; left--) append(bytes.subarray(headerEnd));
  });
}

/** One member at the default level, as `gzip FILE` makes. */
export function gzipFile(path: string): string {
  return cachedFile(`${path}.gz`, (append) => append(gzipSync(readFileSync(path))));
}
