import { ZSTDDecoder } from 'zstddec/stream';
import { FanfoldError } from '../errors.js';
import type { ByteStream, InputFile } from '../storage/types.js';
import { damagedFile } from './signatures.js';

/** The part of libzstd that the package compiles to WebAssembly. */
interface Library {
  memory: { buffer: ArrayBuffer };
  malloc(bytes: number): number;
  free(pointer: number): void;
  /** The bytes written, or a negative error. */
  ZSTD_decompress(output: number, capacity: number, input: number, length: number): number;
  ZSTD_createDCtx(): number;
  ZSTD_freeDCtx(context: number): void;
  /** Negative for an error, 0 at the end of a frame. */
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

/** libzstd's largest block. */
const BUFFER_BYTES = 128 * 1024;
/** `ZSTD_inBuffer` and `ZSTD_outBuffer` are three words each: address, size and position. */
const CURSOR_WORDS = 3;
const CURSOR_BYTES = CURSOR_WORDS * 4;
const WINDOW_TOO_LARGE = -16;
const DICTIONARY_WRONG = -32;

let library: Library | undefined;

/** The package's own loop takes no asynchronous input and spins on damaged data, so we call libzstd ourselves. */
class Loader extends ZSTDDecoder {
  override _init(result: Parameters<ZSTDDecoder['_init']>[0]): void {
    super._init(result);
    library = result.instance.exports as unknown as Library;
  }
}

async function loadLibrary(): Promise<Library> {
  await new Loader().init();
  if (!library) throw new FanfoldError('internal', 'The zstd decoder did not load');
  return library;
}

/** For data whose size is known. The function returns false unless the data is sound and fills the output exactly. */
export async function loadWholeUnzstd(): Promise<(input: Uint8Array, output: Uint8Array) => boolean> {
  const zstd = await loadLibrary();
  return (input, output) => {
    const from = zstd.malloc(input.length + output.length);
    if (from === 0) return false;
    const to = from + input.length;
    new Uint8Array(zstd.memory.buffer).set(input, from);
    const isSound = zstd.ZSTD_decompress(to, output.length, from, input.length) === output.length;
    if (isSound) output.set(new Uint8Array(zstd.memory.buffer, to, output.length));
    zstd.free(from);
    return isSound;
  };
}

/** Decompresses every frame, checking the checksums that it has. */
export async function* unzstd(source: ByteStream, file: InputFile): AsyncGenerator<Uint8Array, void> {
  const zstd = await loadLibrary();
  const context = zstd.ZSTD_createDCtx();
  const inputCursor = zstd.malloc(2 * CURSOR_BYTES + 2 * BUFFER_BYTES);
  const outputCursor = inputCursor + CURSOR_BYTES;
  const input = outputCursor + CURSOR_BYTES;
  const output = input + BUFFER_BYTES;
  // Views die when the memory grows, which another file's decoder may cause at any await.
  const cursor = (address: number): Uint32Array => new Uint32Array(zstd.memory.buffer, address, CURSOR_WORDS);
  const compressed = new Uint8Array(BUFFER_BYTES);
  const text = new Uint8Array(BUFFER_BYTES);
  try {
    let status = 0;
    for (let count; (count = await source.read(compressed)) > 0;) {
      new Uint8Array(zstd.memory.buffer).set(compressed.subarray(0, count), input);
      cursor(inputCursor).set([input, count, 0]);
      // libzstd keeps back a frame's last byte until all of its text is out, so nothing is left behind here.
      while (cursor(inputCursor)[2]! < count) {
        cursor(outputCursor).set([output, BUFFER_BYTES, 0]);
        status = zstd.ZSTD_decompressStream(context, outputCursor, inputCursor);
        if (status < 0) throw failure(file, status);
        const length = cursor(outputCursor)[2]!;
        text.set(new Uint8Array(zstd.memory.buffer, output, length));
        yield text.subarray(0, length);
      }
    }
    if (status !== 0) throw damagedFile(file.name, 'zstd', 'is cut short');
  } finally {
    zstd.ZSTD_freeDCtx(context);
    zstd.free(inputCursor);
  }
}

function failure(file: InputFile, status: number): FanfoldError {
  if (status !== WINDOW_TOO_LARGE && status !== DICTIONARY_WRONG) {
    return damagedFile(file.name, 'zstd', `is damaged (error ${-status})`);
  }
  const need = status === WINDOW_TOO_LARGE ? 'a window of more than 128 MiB' : 'a dictionary';
  return new FanfoldError('input', `${file.name}: the zstd data needs ${need}`, {
    hint: 'Decompress it with zstd first.',
  });
}
