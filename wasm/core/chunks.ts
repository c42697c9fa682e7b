// A list of chunks that is only appended to, so that what it holds never moves. Its arena frees it.
import { allocateIn, Arena } from './arena';
import { VECTOR_BYTES } from './bytes';

const FIRST_CHUNK_BYTES: usize = 256;
const MAX_CHUNK_BYTES: usize = 32768;

@unmanaged
export class Chunk {
  next: Chunk | null;
  used: usize;
  end: usize;
}

@unmanaged
export class ChunkList {
  first: Chunk | null;
  last: Chunk | null;
}

// @inline
export function contentOf(chunk: Chunk): usize {
  return changetype<usize>(chunk) + offsetof<Chunk>();
}

/** A chunk with room for so many bytes at `used`, and for a vector's bytes to be overwritten after them. */
// @inline
export function chunkWithRoom(list: ChunkList, arena: Arena, bytes: usize): Chunk {
  const last = list.last;
  return last !== null && last.end - last.used >= bytes ? last : addChunk(list, arena, bytes);
}

function addChunk(list: ChunkList, arena: Arena, needed: usize): Chunk {
  const last = list.last;
  const bytes = max(last !== null ? min((last.end - contentOf(last)) * 2, MAX_CHUNK_BYTES) : FIRST_CHUNK_BYTES, needed);
  const chunk = changetype<Chunk>(allocateIn(arena, offsetof<Chunk>() + bytes + VECTOR_BYTES));
  chunk.next = null;
  chunk.used = contentOf(chunk);
  chunk.end = chunk.used + bytes;
  if (last !== null) last.next = chunk;
  else list.first = chunk;
  list.last = chunk;
  return chunk;
}
