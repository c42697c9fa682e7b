// Finds the Parquet files of an input for the driver. The reader's code is loaded only if there are any.
import type { ReadOptions } from '../input/options.js';
import { allowsParquet } from '../input/parquet.js';
import { isParquet } from '../input/signatures.js';
import { looksColumnar, looksLikeText } from '../storage/file-kinds.js';
import { readRanges } from '../storage/ranges.js';
import type { InputFile, Storage } from '../storage/types.js';
import type { ParquetSurvey } from './survey.js';

/** The magic, and the start of a page header. */
const SIGNATURE_BYTES = 12;

/** Athena and Firehose write files with no extension. The first such file stands for the others. */
export async function surveyParquet(
  files: InputFile[],
  read: ReadOptions,
  storage: Storage,
): Promise<ParquetSurvey | undefined> {
  if (!allowsParquet(read)) return undefined;
  const isUnnamed = (file: InputFile): boolean =>
    file.size >= SIGNATURE_BYTES && !looksColumnar(file) && (read.format !== undefined || !looksLikeText(file));
  const unnamed = files.find(isUnnamed);
  const [head] = unnamed ? await readRanges(storage, unnamed, [{ start: 0, end: SIGNATURE_BYTES }]) : [];
  const unnamedToo = head !== undefined && isParquet(Buffer.from(head));
  const candidates = files.filter((file) => looksColumnar(file) || (unnamedToo && isUnnamed(file)));
  if (candidates.length === 0) return undefined;
  return (await import('./survey.js')).ParquetSurvey.of(files, candidates, storage);
}
