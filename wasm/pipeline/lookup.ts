// The step that joins each row with the stored rows that have its key: the probe side of a hash join.
import { KEY_SEPARATOR, SPAN_BYTES, Type } from '../core/abi';
import { Arena, createIn } from '../core/arena';
import { Batch } from '../core/batch';
import { find, splat } from '../core/bytes';
import { create, scratchArray } from '../core/memory';
import { POSITION_BYTES, positionAt } from '../core/positions';
import { endOf, lengthOf, setSpan, setText, Span, spanAt, startOf } from '../core/span';
import { nullVector, Vector } from '../core/vector';
import { beginReading, hasMore, readText } from '../delta/stream';
import { evaluate, Expression, provide, use } from '../expr/expression';
import { hashTexts } from '../hash/hash';
import { HashTable, lookUp, newHashTable } from '../hash/hash-table';
import { CHUNK_ROWS, findEntries } from '../hash/probe';
import { addExpansion, Expansion, NO_CANDIDATE } from './expansion';
import { Pipeline } from './pipeline';

/** A key's state in the hash table. Its rows stay in the order in which they were stored. */
@unmanaged
class Chain {
  first: StoredRow | null;
  last: StoredRow | null;
}

@unmanaged
class StoredRow {
  /** A tuple of what is read of it. */
  values: Span;
  next: StoredRow | null;
}

@unmanaged
class Lookup extends Expansion {
  table: HashTable;
  key: Expression;
  slot: Expression;
  /** For the input batch. */
  keys: usize;
  hashes: usize;
  values: Vector;
}

/** The slot gets each stored row's tuple, or null where an outer join found none. */
export function addLookup(
  pipeline: Pipeline,
  table: HashTable,
  key: Expression,
  slot: Expression,
  condition: Expression | null,
  isOuter: bool,
  firstOnly: bool,
): void {
  const step = create<Lookup>();
  step.table = table;
  step.key = use(key);
  step.slot = slot;
  step.prepare = hashKeys;
  step.firstCandidate = firstRowWithKey;
  step.pair = pairWithRow;
  step.beginPairs = beginTuples;
  step.providePairs = provideTuples;
  addExpansion(pipeline, step, condition, isOuter, firstOnly);
}

/** Indexes encoded rows, which must stay where they are. The first so many parts of each are its key. */
export function indexRows(start: usize, end: usize, keyParts: i32): HashTable {
  const table = newHashTable(create<Arena>(), offsetof<Chain>());
  const keys = scratchArray(CHUNK_ROWS, SPAN_BYTES);
  const values = scratchArray(CHUNK_ROWS, SPAN_BYTES);
  const entries = scratchArray(CHUNK_ROWS, POSITION_BYTES);
  for (beginReading(start, end); hasMore();) {
    const rows = splitRows(keyParts, keys, values);
    findEntries(table, keys, rows, entries, 0);
    for (let index = 0; index < rows; index++) {
      const chain = chainOf(positionAt(entries, index));
      const row = createIn<StoredRow>(table.arena);
      row.values = spanAt(values, index);
      if (chain.last === null) chain.first = row;
      else chain.last!.next = row;
      chain.last = row;
    }
  }
  return table;
}

/** Reads as many rows as are inserted at a time, so that their waits for memory overlap. Returns how many. */
function splitRows(keyParts: i32, keys: usize, values: usize): i32 {
  const separators = splat(KEY_SEPARATOR);
  let rows = 0;
  for (; rows < CHUNK_ROWS && hasMore(); rows++) {
    readText();
    const tuple = readText();
    let keyEnd = startOf(tuple);
    for (let part = 0; part < keyParts; part++) keyEnd = find(keyEnd + usize(part > 0), endOf(tuple), separators);
    setText(keys, rows, startOf(tuple), keyEnd);
    setText(values, rows, min(keyEnd + usize(keyParts > 0), endOf(tuple)), endOf(tuple));
  }
  return rows;
}

// @inline
function chainOf(entry: usize): Chain {
  return changetype<Chain>(entry - offsetof<Chain>());
}

function hashKeys(expansion: Expansion): void {
  const step = changetype<Lookup>(expansion);
  const rows = step.input.rows;
  step.keys = evaluate(step.key, step.input).values;
  step.hashes = scratchArray(rows, POSITION_BYTES);
  hashTexts(step.keys, rows, step.hashes);
}

/** A key with a null finds nothing, since no stored row has one. */
function firstRowWithKey(expansion: Expansion, row: i32): usize {
  const step = changetype<Lookup>(expansion);
  const key = spanAt(step.keys, row);
  const entry = lookUp(step.table, <u32>positionAt(step.hashes, row), startOf(key), lengthOf(key));
  return entry != 0 ? changetype<usize>(chainOf(entry).first) : NO_CANDIDATE;
}

function pairWithRow(expansion: Expansion, cursor: usize, index: i32): usize {
  const row = changetype<StoredRow>(cursor);
  setSpan(changetype<Lookup>(expansion).values.values, index, row.values);
  return changetype<usize>(row.next);
}

function beginTuples(expansion: Expansion, pairs: i32): void {
  changetype<Lookup>(expansion).values = nullVector(Type.Text, pairs);
}

function provideTuples(expansion: Expansion, batch: Batch): void {
  const step = changetype<Lookup>(expansion);
  provide(batch, step.slot, step.values);
}
