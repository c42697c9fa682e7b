// The one file that `peek` looks at.
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { resolveInputs } from '../storage/inputs.js';
import { isStandardInput } from '../storage/local-inputs.js';
import { pinFile } from '../storage/local-pin.js';
import type { InputFile, S3Access } from '../storage/types.js';
import { EXIT_CODES } from './failure.js';

/** More than detection and the search for records ever read. Standard input may be huge, or have no end. */
const HEAD_BYTES = 8 * 2 ** 20;

export interface PeekedInput {
  file: InputFile;
  /** How many files the inputs name. */
  files: number;
  /** `file` is only the start of standard input. */
  cut: boolean;
}

export async function peekedInput(inputs: string[], access: S3Access): Promise<PeekedInput> {
  if (inputs.every(isStandardInput)) return headOfStandardInput();
  const files = await resolveInputs(inputs, { ...access, spoolFolder: temporaryFolder });
  return { file: files.find(({ size }) => size > 0) ?? files[0]!, files: files.length, cut: false };
}

async function headOfStandardInput(): Promise<PeekedInput> {
  const copy = join(temporaryFolder(), 'head');
  writeFileSync(copy, '');
  let bytes = 0;
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    appendFileSync(copy, chunk);
    if ((bytes += chunk.length) > HEAD_BYTES) break;
  }
  return { file: pinFile(copy, 'standard input'), files: 1, cut: bytes > HEAD_BYTES };
}

/** Removed however the process ends, short of being killed. */
function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'fanfold-peek-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(EXIT_CODES.interrupted));
  return folder;
}
