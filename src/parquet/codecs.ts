// The codecs that the kernel leaves to Node and to libzstd. Each is loaded when a chunk first needs it.
import { Codec } from '../../wasm/scan/parquet/abi.js';

/** False unless the data is sound and fills the output exactly. */
export type Decompressor = (input: Uint8Array, output: Uint8Array) => boolean;

type ZlibFunction = (input: Uint8Array, options: { maxOutputLength: number; chunkSize: number }) => Buffer;

/** Node's least, and a most that keeps a false size from costing memory. */
const MIN_CHUNK_BYTES = 64;
const MAX_CHUNK_BYTES = 4 * 2 ** 20;

export function isKernelCodec(codec: Codec): boolean {
  return codec !== Codec.Gzip && codec !== Codec.Brotli && codec !== Codec.Zstd;
}

export async function loadDecompressor(codec: Codec): Promise<Decompressor> {
  const zlib = process.getBuiltinModule('node:zlib');
  if (codec === Codec.Gzip) return withZlib(zlib.unzipSync);
  if (codec === Codec.Brotli) return withZlib(zlib.brotliDecompressSync);
  const portable = async (): Promise<Decompressor> => (await import('../input/zstd.js')).loadWholeUnzstd();
  // From Node 22.15 on. It is quicker than libzstd in WebAssembly.
  const native = (zlib as { zstdDecompressSync?: ZlibFunction }).zstdDecompressSync;
  return native ? withZlib(everyFrame(native)) : portable();
}

/** Node stops after a zstd frame, and a page may hold several. */
function everyFrame(decompress: ZlibFunction): ZlibFunction {
  return (input, options) => {
    const frames: Buffer[] = [];
    for (let at = 0, room = options.maxOutputLength; at < input.length && room > 0;) {
      const detailed = { ...options, maxOutputLength: room, info: true };
      const { buffer, engine } = decompress(input.subarray(at), detailed) as unknown as {
        buffer: Buffer;
        engine: { bytesWritten: number };
      };
      frames.push(buffer);
      at += engine.bytesWritten || input.length;
      room -= buffer.length;
    }
    return frames.length === 1 ? frames[0]! : Buffer.concat(frames);
  };
}

function withZlib(decompress: ZlibFunction): Decompressor {
  return (input, output) => {
    const chunkSize = Math.min(MAX_CHUNK_BYTES, Math.max(MIN_CHUNK_BYTES, output.length + 1));
    try {
      const bytes = decompress(input, { maxOutputLength: output.length, chunkSize });
      output.set(bytes);
      return bytes.length === output.length;
    } catch {
      return false;
    }
  };
}
