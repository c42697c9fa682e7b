// Members that are passed on as they come, repeats and all: encoded, in their shards, and with no index.
import { SHARD_COUNT, SPAN_BYTES } from '../core/abi';
import { Arena, resetArena } from '../core/arena';
import { ChunkList, chunkWithRoom, contentOf } from '../core/chunks';
import { allocateZeroed, create, rewindScratch, scratchArray, scratchPosition } from '../core/memory';
import { POSITION_BYTES } from '../core/positions';
import { Span } from '../core/span';
import { beginReading, hasMore, writeBytes } from '../delta/stream';
import { HashTable, keyOf } from '../hash/hash-table';
import { CHUNK_ROWS, findEntries } from '../hash/probe';
import { beginMembers, encodedMemberBytes, putMember, readMembers, SAME_KEY } from './members';

@unmanaged
class BufferedShard extends ChunkList {
  /** The entry of its last member's group. */
  lastGroup: usize;
}

@unmanaged
export class MemberBuffer {
  shards: usize;
  arena: Arena;
}

const SHARDS_BYTES = <usize>SHARD_COUNT * offsetof<BufferedShard>();

export function newMemberBuffer(): MemberBuffer {
  const buffer = create<MemberBuffer>();
  buffer.shards = allocateZeroed(SHARDS_BYTES);
  buffer.arena = create<Arena>();
  return buffer;
}

export function clearMemberBuffer(buffer: MemberBuffer): void {
  memory.fill(buffer.shards, 0, SHARDS_BYTES);
  resetArena(buffer.arena);
}

// @inline
function shardAt(buffer: MemberBuffer, index: i32): BufferedShard {
  return changetype<BufferedShard>(buffer.shards + <usize>index * offsetof<BufferedShard>());
}

// @inline
export function bufferMember(buffer: MemberBuffer, shardIndex: i32, group: usize, value: Span): void {
  const shard = shardAt(buffer, shardIndex);
  const key = shard.lastGroup == group ? SAME_KEY : keyOf(group);
  const chunk = chunkWithRoom(shard, buffer.arena, encodedMemberBytes(key, value));
  chunk.used = putMember(chunk.used, key, value);
  shard.lastGroup = group;
}

export function writeBufferedShard(buffer: MemberBuffer, index: i32): void {
  for (let chunk = shardAt(buffer, index).first; chunk !== null; chunk = chunk!.next) {
    writeBytes(contentOf(chunk), chunk.used - contentOf(chunk));
  }
}

/** Leaves the buffer empty. */
export function moveMembersTo(table: HashTable, buffer: MemberBuffer): void {
  const members = scratchArray(CHUNK_ROWS, SPAN_BYTES);
  const entries = scratchArray(CHUNK_ROWS, POSITION_BYTES);
  const position = scratchPosition();
  for (let index = 0; index < SHARD_COUNT; index++) {
    beginMembers();
    for (let chunk = shardAt(buffer, index).first; chunk !== null; chunk = chunk!.next) {
      for (beginReading(contentOf(chunk), chunk.used); hasMore(); rewindScratch(position)) {
        findEntries(table, members, readMembers(members, CHUNK_ROWS), entries, 0);
      }
    }
  }
  clearMemberBuffer(buffer);
}
