import { closeSync, openSync, readSync } from 'node:fs';
import { changed, fileError, isMissing } from './errors.js';
import { openFileState } from './local-pin.js';
import type { ByteStream, InputFile } from './types.js';

/** The most that one system call may be asked for. */
export const MAX_READ_BYTES = 2 ** 30;

/** Reads a pinned file straight into the caller's buffer. What was appended after the pin is left unread. */
export class LocalStream implements ByteStream {
  readonly #file: InputFile;
  readonly #checkFrom: number;
  #descriptor: number | undefined;
  #position: number;

  constructor(file: InputFile, start: number, expectedEnd: number) {
    this.#file = file;
    this.#position = start;
    this.#checkFrom = Math.min(expectedEnd, file.size);
    try {
      this.#descriptor = openSync(file.uri, 'r');
      this.#checkPin(this.#descriptor);
    } catch (error) {
      this.close();
      throw isMissing(error) ? changed(file.name, 'was removed') : fileError(error, 'read', file.name);
    }
  }

  read(into: Uint8Array): number {
    const wanted = Math.min(into.length, this.#file.size - this.#position, MAX_READ_BYTES);
    if (wanted <= 0) return 0;
    try {
      if (this.#descriptor === undefined) throw new Error('its stream is closed');
      const length = readSync(this.#descriptor, into, 0, wanted, this.#position);
      if (length === 0) throw changed(this.#file.name, 'was truncated');
      this.#position += length;
      // Any read from here on may be the caller's last, so the pin is checked again for all that came before.
      if (this.#position >= this.#checkFrom) this.#checkPin(this.#descriptor);
      return length;
    } catch (error) {
      throw fileError(error, 'read', this.#file.name);
    }
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  #checkPin(descriptor: number): void {
    const state = openFileState(this.#file, descriptor);
    if (state !== 'same' && state !== 'appended') throw changed(this.#file.name, `was ${state}`);
  }
}
