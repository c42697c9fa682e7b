// Every input of the comparisons with the peers, by its name in the data folder.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { peerTool } from '../peers.js';
import { announce } from '../report.js';
import { MEGABYTE } from '../units.js';
import {
  activity,
  applicationLog,
  cloudTrail,
  type FieldSource,
  loadBalancerLog,
  metrics,
  moment,
} from './field-generators.js';
import { GENERATORS, type InputName } from './generators.js';
import { cachedFile, dataFolder, gzipFile, inputFile } from './inputs.js';
import { Random } from './random.js';
import { USUAL } from './shapes.js';

interface Size {
  cache: string;
  megabytes: number;
}

type Generator = (random: Random) => FieldSource;

/** TPC-H's scale factors for 512 MB of input. Parquet is read so much faster that it gets more rows. */
const TPCH_SCALES = { csv: 0.7, parquet: 3 };

const MAKERS = {
  alb: (path, size) => gzipObjects(path, size, loadBalancerLog, 'log'),
  cloudtrail: (path, size) => gzipObjects(path, size, cloudTrail, 'json'),
  'activity.jsonl': (path, size) => oneFile(path, size, activity),
  'activity.jsonl.gz': (_, size) => gzipFile(dataset(size, 'activity.jsonl')),
  'metrics.csv': (path, size) => oneFile(path, size, metrics),
  'app.log': (path, size) => oneFile(path, size, applicationLog),
  'lineitem.csv': (path, size) => tpchTable(path, size, 'lineitem', 'csv'),
  'lineitem.parquet': (path, size) => tpchTable(path, size, 'lineitem', 'parquet'),
  'part.parquet': (path, size) => tpchTable(path, size, 'part', 'parquet'),
} satisfies Record<string, (path: string, size: Size) => void>;

export type DatasetName = InputName | keyof typeof MAKERS;

/** Returns its path, making it on first use. */
export function dataset(size: Size, name: DatasetName): string {
  if (name in GENERATORS) return inputFile(size, name as InputName);
  const path = join(dataFolder(size), name);
  if (!existsSync(path)) MAKERS[name as keyof typeof MAKERS](path, size);
  return path;
}

function oneFile(path: string, { megabytes }: Size, generator: Generator): void {
  cachedFile(path, (append) => {
    const { header = '', piece } = generator(new Random(USUAL.seed));
    append(header);
    for (let written = 0; written < megabytes * MEGABYTE;) {
      const text = piece(written / (megabytes * MEGABYTE));
      append(text);
      written += text.length;
    }
  });
}

/** Under a folder for each day, as AWS delivers its logs. */
function gzipObjects(path: string, { megabytes }: Size, generator: Generator, extension: string): void {
  madeAside(path, (folder) => {
    const random = new Random(USUAL.seed);
    const { piece } = generator(random);
    for (let written = 0, serial = 0; written < megabytes * MEGABYTE; serial++) {
      const share = written / (megabytes * MEGABYTE);
      const text = piece(share);
      const day = moment(random, share).slice(0, 10).split('-');
      const object = join(folder, ...day, `${String(serial).padStart(6, '0')}.${extension}.gz`);
      mkdirSync(dirname(object), { recursive: true });
      writeFileSync(object, gzipSync(text));
      written += text.length;
    }
    return folder;
  });
}

function tpchTable(path: string, { cache, megabytes }: Size, table: string, format: keyof typeof TPCH_SCALES): void {
  madeAside(path, (folder) => {
    const scale = String((TPCH_SCALES[format] * megabytes) / 512);
    execFileSync(peerTool(cache, 'tpchgen-cli'), [format, '-s', scale, '--tables', table, '-o', folder]);
    return join(folder, `${table}.${format}`);
  });
}

/** `make` gets an empty folder, and returns what is to be moved into place. */
function madeAside(path: string, make: (folder: string) => string): void {
  announce(`writing ${path}`);
  const folder = `${path}.partial`;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  renameSync(make(folder), path);
  rmSync(folder, { recursive: true, force: true });
}
