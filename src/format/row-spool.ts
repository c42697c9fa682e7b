// Keeps rows for a second reading, in groups. All but the last group wait in a temporary file.
import { closeSync, mkdtempSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Cell } from '../protocol/result-set.js';
import { fileError } from '../storage/errors.js';

const GROUP_ROWS = 100_000;
const GROUP_CHARACTERS = 32 * 2 ** 20;

export class RowSpool {
  #rows: Cell[][] = [];
  #characters = 0;
  #file: { folder: string; descriptor: number } | undefined;
  readonly #groupBytes: number[] = [];

  add(row: Cell[]): void {
    this.#rows.push(row);
    for (const cell of row) this.#characters += cell?.length ?? 0;
    if (this.#rows.length < GROUP_ROWS && this.#characters < GROUP_CHARACTERS) return;
    const bytes = Buffer.from(JSON.stringify(this.#rows));
    try {
      if (!this.#file) {
        const folder = mkdtempSync(join(tmpdir(), 'fanfold-'));
        this.#file = { folder, descriptor: openSync(join(folder, 'rows'), 'w+') };
      }
      writeFileSync(this.#file.descriptor, bytes);
    } catch (error) {
      throw fileError(error, 'write', tmpdir());
    }
    this.#groupBytes.push(bytes.length);
    this.#rows = [];
    this.#characters = 0;
  }

  /** None is empty. */
  *groups(): Generator<Cell[][]> {
    let position = 0;
    for (const length of this.#groupBytes) {
      const bytes = Buffer.allocUnsafe(length);
      position += readSync(this.#file!.descriptor, bytes, 0, length, position);
      yield JSON.parse(bytes.toString()) as Cell[][];
    }
    if (this.#rows.length > 0) yield this.#rows;
  }

  close(): void {
    if (!this.#file) return;
    closeSync(this.#file.descriptor);
    rmSync(this.#file.folder, { recursive: true, force: true });
  }
}
