// A stream of bytes from one thread to another, through a ring of shared buffers. Messages pass the buffers to and fro.
import type { MessagePort } from 'node:worker_threads';
import { type Failure, fromFailure, toFailure } from '../errors.js';
import type { ByteStream } from '../storage/types.js';
import { readFully } from './streams.js';

const BUFFER_BYTES = 512 * 1024;
const BUFFERS = 8;

export interface PipeEnd {
  port: MessagePort;
  memory: SharedArrayBuffer;
}

/** From the writer: how much of its next buffer it filled, which is 0 at the end. From the reader: a buffer is free. */
type PipeMessage = { length: number; failure?: undefined } | { failure: Failure };

export function createPipe(): { writer: PipeEnd; reader: PipeEnd } {
  const { port1, port2 } = new (process.getBuiltinModule('node:worker_threads').MessageChannel)();
  const memory = new SharedArrayBuffer(BUFFERS * BUFFER_BYTES);
  return { writer: { port: port1, memory }, reader: { port: port2, memory } };
}

function bufferAt(memory: SharedArrayBuffer, serial: number, length = BUFFER_BYTES): Uint8Array {
  return new Uint8Array(memory, (serial % BUFFERS) * BUFFER_BYTES, length);
}

/** Gives the port's messages one at a time, and undefined once it is closed. */
function receiver(port: MessagePort): () => Promise<PipeMessage | undefined> {
  const queue: PipeMessage[] = [];
  let isClosed = false;
  let wake = (): void => {};
  port.on('message', (message: PipeMessage) => {
    queue.push(message);
    wake();
  });
  port.on('close', () => {
    isClosed = true;
    wake();
  });
  return async () => {
    while (queue.length === 0 && !isClosed) await new Promise<void>((resolve) => (wake = resolve));
    return queue.shift();
  };
}

/** Sends all of a stream, or its failure. Stops early if the reader closes the pipe. Never rejects. */
export async function writePipe(source: ByteStream, { port, memory }: PipeEnd): Promise<void> {
  const receive = receiver(port);
  try {
    for (let serial = 0; serial < BUFFERS || (await receive()); serial++) {
      const length = await readFully(source, bufferAt(memory, serial));
      port.postMessage({ length });
      if (length === 0) return;
    }
  } catch (error) {
    port.postMessage({ failure: toFailure(error) });
  }
}

export function readPipe({ port, memory }: PipeEnd): ByteStream {
  const receive = receiver(port);
  let serial = 0;
  let rest: Uint8Array = new Uint8Array();
  let hasEnded = false;
  const take = (into: Uint8Array): number => {
    const count = Math.min(rest.length, into.length);
    into.set(rest.subarray(0, count));
    rest = rest.subarray(count);
    if (rest.length === 0 && !hasEnded) port.postMessage({ length: 0 });
    return count;
  };
  const receiveThenTake = async (into: Uint8Array): Promise<number> => {
    const message = (await receive()) ?? { failure: { kind: 'transient', message: 'a decompressing thread stopped' } };
    if (message.failure) throw fromFailure(message.failure);
    hasEnded = message.length === 0;
    rest = bufferAt(memory, serial++, message.length);
    return take(into);
  };
  return {
    read: (into) => (rest.length > 0 || hasEnded ? take(into) : receiveThenTake(into)),
    close: () => port.close(),
  };
}
