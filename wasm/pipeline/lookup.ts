// The step that joins each row with the stored rows that have its key: the probe side of a hash join.
import { KEY_SEPARATOR, Type } from '../core/abi';
import { Arena, createIn } from '../core/arena';
import { Batch } from '../core/batch';
import { find, splat } from '../core/bytes';
import { create, scratchArray } from '../core/memory';
import { POSITION_BYTES, positionAt } from '../core/positions';
import { endOf, lengthOf, setSpan, span, Span, spanAt, startOf } from '../core/span';
import { nullVector, Vector } from '../core/vector';
import { beginReading, hasMore, readText } from '../delta/stream';
import { evaluate, Expression, provide, use } from '../expr/expression';
import { hashText, hashTexts } from '../hash/hash';
import { HashTable, insertEntry, lookUp, newHashTable } from '../hash/hash-table';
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
  const separators = splat(KEY_SEPARATOR);
  for (beginReading(start, end); hasMore();) {
    readText();
    const tuple = readText();
    let keyEnd = startOf(tuple);
    for (let part = 0; part < keyParts; part++) keyEnd = find(keyEnd + usize(part > 0), endOf(tuple), separators);
    const length = keyEnd - startOf(tuple);
    const chain = chainOf(insertEntry(table, hashText(startOf(tuple), length), startOf(tuple), length));
    const row = createIn<StoredRow>(table.arena);
    row.values = span(min(keyEnd + usize(keyParts > 0), endOf(tuple)), endOf(tuple));
    if (chain.last === null) chain.first = row;
    else chain.last!.next = row;
    chain.last = row;
  }
  return table;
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
