// A batch: the rows that are being worked on. A scanner makes a root batch. A selection of a batch's rows is a child
// batch, whose vectors are dense over its own rows, so no function has to know about selections.
import { splat, VECTOR_BYTES } from './bytes';
import { clearScratch, createInScratch, scratchArray } from './memory';
import { POSITION_BYTES, positionAt } from './positions';
import { gather, gatherPositions, Vector } from './vector';

/** A vector that has been computed for a batch, so that it is computed once. */
@unmanaged
class Computed {
  next: Computed | null;
  owner: usize;
  vector: Vector;
}

@unmanaged
export class Batch {
  rows: i32;
  root: Batch;
  parent: Batch | null;
  /** In a child: each row's number in the parent, and in the root. Numbers ascend, and may repeat. */
  parentRows: usize;
  rootRows: usize;
  computed: Computed | null;

  /** Differs from one root batch to the next. */
  serial: u32;
  /** Row `r`'s record starts at `startsBias` plus the address stored at `startsBase + r * startsStride`. */
  startsBase: usize;
  startsStride: usize;
  startsBias: usize;
  /** Its rows are not records, but a constant or a dictionary's entries. A bad value only sets `failed`. */
  trial: bool;
  failed: bool;
}

const BYTE_BITS = 8;
const BYTE_MASK: u32 = 0xff;
/** For each byte, the places of its set bits. */
const BIT_PLACES = memory.data(256 * BYTE_BITS, 8);

let lastSerial: u32 = 0;

/** A root batch beside the current one. */
export function newBatch(rows: i32): Batch {
  const batch = createInScratch<Batch>();
  batch.rows = rows;
  batch.root = batch;
  batch.serial = lastSerial;
  return batch;
}

/** Frees the last batch, with all its vectors, and starts the next. */
export function beginBatch(rows: i32): Batch {
  clearScratch();
  lastSerial++;
  return newBatch(rows);
}

export function batchRows(batch: Batch): i32 {
  return batch.rows;
}

/** Record starts are needed only for reports, so they stay wherever the scanner already has them. */
export function setRows(batch: Batch, rows: i32, base: usize, stride: usize, bias: usize): void {
  batch.rows = rows;
  batch.startsBase = base;
  batch.startsStride = stride;
  batch.startsBias = bias;
}

// @inline
export function rootRowOf(batch: Batch, row: i32): i32 {
  return batch.parent === null ? row : <i32>positionAt(batch.rootRows, row);
}

/** Where the row's record starts in the input buffer. Rows that no scanner made have their number instead. */
export function recordStart(batch: Batch, row: i32): usize {
  const root = batch.root;
  const scanned = <usize>rootRowOf(batch, row);
  if (root.startsBase == 0) return scanned;
  return <usize>load<u32>(root.startsBase + scanned * root.startsStride) + root.startsBias;
}

export function childBatch(parent: Batch, parentRows: usize, rows: i32): Batch {
  const batch = createInScratch<Batch>();
  batch.rows = rows;
  batch.root = parent.root;
  batch.parent = parent;
  batch.parentRows = parentRows;
  batch.rootRows = parent.parent === null ? parentRows : composed(parent.rootRows, parentRows, rows);
  return batch;
}

/** The rows whose truth value is `wanted`; with `negated`, the others. The batch itself if that is all of them. */
export function selectRows(batch: Batch, truths: usize, wanted: u32, negated: bool = false): Batch {
  const numbers = scratchArray(batch.rows, POSITION_BYTES);
  const rows = listRows(truths, batch.rows, wanted, negated, numbers);
  return rows == batch.rows ? batch : childBatch(batch, numbers, rows);
}

/** Eight rows at a time, by a table of where each byte's bits lie. Writes up to eight numbers of rubbish after the end. */
function listRows(truths: usize, rows: i32, wanted: u32, negated: bool, numbers: usize): i32 {
  if (load<u8>(BIT_PLACES, 2 * BYTE_BITS) == 0) fillBitPlaces();
  const wantedLanes = splat(wanted);
  const flipped = negated ? BYTE_MASK : 0;
  let out = numbers;
  for (let row = 0; row < rows; row += BYTE_BITS) {
    const inRange = BYTE_MASK >> max(0, row + BYTE_BITS - rows);
    const bits = ((<u32>i8x16.bitmask(i8x16.eq(v128.load64_zero(truths + row), wantedLanes))) ^ flipped) & inRange;
    const places = v128.load8x8_u(<usize>bits * BYTE_BITS, BIT_PLACES);
    const base = i32x4.splat(row);
    v128.store(out, i32x4.add(i32x4.extend_low_i16x8_u(places), base));
    v128.store(out, i32x4.add(i32x4.extend_high_i16x8_u(places), base), VECTOR_BYTES);
    out += <usize>popcnt(bits) * POSITION_BYTES;
  }
  return <i32>((out - numbers) / POSITION_BYTES);
}

function fillBitPlaces(): void {
  for (let byte: u32 = 0; byte <= BYTE_MASK; byte++) {
    let out = BIT_PLACES + <usize>byte * BYTE_BITS;
    for (let bits = byte; bits != 0; bits &= bits - 1) store<u8>(out++, ctz(bits));
  }
}

/** Each row's number in an ancestor. */
export function rowsIn(batch: Batch, ancestor: Batch): usize {
  if (ancestor === batch.root) return batch.rootRows;
  let numbers = batch.parentRows;
  for (let above = batch.parent!; above !== ancestor; above = above.parent!) {
    numbers = composed(above.parentRows, numbers, batch.rows);
  }
  return numbers;
}

function composed(outer: usize, inner: usize, rows: i32): usize {
  const numbers = scratchArray(rows, POSITION_BYTES);
  gatherPositions(numbers, outer, inner, rows);
  return numbers;
}

export function remember(batch: Batch, owner: usize, vector: Vector): Vector {
  const computed = createInScratch<Computed>();
  computed.next = batch.computed;
  computed.owner = owner;
  computed.vector = vector;
  batch.computed = computed;
  return vector;
}

/** What `owner` computed for this batch or for an ancestor, over this batch's rows. */
export function recall(batch: Batch, owner: usize): Vector | null {
  for (let holder: Batch | null = batch; holder !== null; holder = holder.parent) {
    for (let computed = holder.computed; computed !== null; computed = computed!.next) {
      if (computed.owner != owner) continue;
      if (holder === batch) return computed.vector;
      return remember(batch, owner, gather(computed.vector, rowsIn(batch, holder), batch.rows));
    }
  }
  return null;
}
