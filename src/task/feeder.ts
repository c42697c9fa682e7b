// Reads a file's text into the kernel's input buffer.
import type { Dialect, OpenedInput } from '../input/dialect.js';
import { readFully } from '../input/streams.js';
import type { InputBuffer } from '../kernel/input-buffer.js';
import { excerpt, OPEN_QUOTE_HINT } from './problems.js';
import { refusal } from '../protocol/diagnostics.js';
import { MAX_RECORD_BYTES } from '../limits.js';
import type { TaskContext } from '../protocol/task-context.js';
import type { Slice } from '../protocol/task.js';
import type { ByteStream } from '../storage/types.js';

/** The bytes are still in a near cache when they are scanned, and V8 sees too few reads to spend time optimising them. */
const BUFFER_BYTES = 512 * 1024;
/** Read past the slice's end at once, to finish its last record. */
const TAIL_BYTES = 16 * 1024;
const LINE_FEED = 0x0a;

interface Feed {
  context: TaskContext;
  slice: Slice;
  input: OpenedInput;
  dialect: Dialect;
  /** Empty, and at the offset to read from. */
  buffer: InputBuffer;
  /** The offset from which on no record is wanted. */
  stop: number;
}

export class Feeder {
  /** The buffer has the last of the text. */
  ended = false;
  readonly #feed: Feed;
  readonly #stream: ByteStream;

  constructor(feed: Feed) {
    this.#feed = feed;
    this.#stream = feed.input.text(feed.buffer.position, feed.slice.end);
  }

  /** Adds to what the buffer holds, which is the start of one record. A long one is doubled, so as not to be scanned often. */
  async fill(): Promise<void> {
    const { context, slice, input, buffer, stop } = this.#feed;
    const { signal, onProgress, bufferSize = BUFFER_BYTES } = context.environment;
    signal?.throwIfAborted();
    const held = buffer.length;
    if (held > MAX_RECORD_BYTES) throw this.#tooLong();
    const usual = Math.min(bufferSize - held, Math.max(0, stop - buffer.end) + TAIL_BYTES);
    const wanted = Math.min(Math.max(usual, held), MAX_RECORD_BYTES + 1 - held);
    const count = await readFully(this.#stream, buffer.room(wanted));
    buffer.length += count;
    this.ended = count < wanted;
    onProgress?.(context.metrics.bytes + Math.max(0, Math.min(input.storedPosition(), slice.end) - slice.start));
  }

  /** Ends the last record, if the file does not. */
  terminate(): void {
    const { buffer, dialect } = this.#feed;
    const newline = dialect.newline.charCodeAt(0);
    // An editor may have put a line feed at the end of a file whose lines end in returns.
    if (newline !== LINE_FEED && buffer.content.at(-1) === LINE_FEED) buffer.length--;
    if (buffer.length > 0 && buffer.content.at(-1) !== newline) buffer.append(Uint8Array.of(newline));
  }

  #tooLong(): Error {
    const { slice, buffer, dialect } = this.#feed;
    const place = { file: slice.file.name, position: buffer.position, text: excerpt(buffer.content) };
    const limit = `longer than the limit of ${MAX_RECORD_BYTES / 2 ** 20} MB`;
    return dialect.quote !== null && buffer.content.includes(dialect.newline)
      ? refusal(place, `a quote is never closed, or its record is ${limit}`, OPEN_QUOTE_HINT)
      : refusal(place, `a record is ${limit}`, '"fanfold peek" shows how the file is read; --format overrides that.');
  }
}
