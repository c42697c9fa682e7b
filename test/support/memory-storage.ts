import type { InputFile, Storage } from '../../src/storage/types.js';

/** A file too large to hold: `fill` writes the bytes that lie at `position`. */
export interface Generated {
  size: number;
  fill(into: Buffer, position: number): void;
}

export type Content = string | Uint8Array | Generated;

/** Files in memory. Reads return at most `readSize` bytes, and `opened` records every request. */
export function memoryStorage(contents: Record<string, Content>, readSize = Infinity) {
  const stored = new Map<string, Uint8Array>();
  const sources = new Map(Object.entries(contents).map(([name, content]) => [name, generated(content)]));
  const files: InputFile[] = [...sources].map(([name, { size }]) => ({ uri: `/${name}`, name, size, version: '1' }));
  const opened: { start: number; expectedEnd: number; position: number; closed: boolean }[] = [];

  const storage: Storage = {
    open(file, start, expectedEnd) {
      const request = { start, expectedEnd, position: start, closed: false };
      opened.push(request);
      return {
        read(into) {
          const count = Math.max(0, Math.min(into.length, readSize, file.size - request.position));
          if (count > 0)
            sources.get(file.name)!.fill(Buffer.from(into.buffer, into.byteOffset, count), request.position);
          request.position += count;
          return readSize === Infinity ? count : Promise.resolve(count);
        },
        close: () => void (request.closed = true),
      };
    },
    get: async (uri, range) => stored.get(uri)!.subarray(range?.start, range?.end),
    put: async (uri, parts) => void stored.set(uri, Buffer.concat(parts)),
    async write(uri, chunks) {
      const parts: Uint8Array[] = [];
      for await (const chunk of chunks) parts.push(Buffer.from(chunk));
      await storage.put(uri, parts);
    },
    stat: async (uri) => files.find((file) => file.uri === uri),
    list: async () => files,
    remove: async (uris) => uris.forEach((uri) => stored.delete(uri)),
    requests: { gets: 0, puts: 0 },
  };
  return { storage, files, opened };
}

function generated(content: Content): Generated {
  if (typeof content !== 'string' && !(content instanceof Uint8Array)) return content;
  const bytes = Buffer.from(content);
  return { size: bytes.length, fill: (into, position) => void bytes.copy(into, 0, position) };
}

/** `start`, then `unit` over and over up to `size` bytes. */
export function repeating(start: string, unit: string, size: number): Generated {
  return {
    size,
    fill(into, position) {
      const phase = (((position - start.length) % unit.length) + unit.length) % unit.length;
      into.fill(unit.slice(phase) + unit.slice(0, phase));
      if (position < start.length) into.write(start.slice(position));
    },
  };
}
