// A query's groups: finds each row's entry, and has every aggregate take the row in. A kernel has at most one grouping.
import { Aggregate } from '../aggregate/aggregate';
import { SPAN_BYTES, Type } from '../core/abi';
import { Arena, resetArena } from '../core/arena';
import { Batch } from '../core/batch';
import { VECTOR_BYTES } from '../core/bytes';
import { allocate, allocateZeroed, create, rewindScratch, scratchArray, scratchPosition } from '../core/memory';
import { POSITION_BYTES, positionAt, setPosition } from '../core/positions';
import { lengthOf, NULL_TEXT, span, spanAt, startOf } from '../core/span';
import { fillWords, flatten, setWord, Vector, wordAt } from '../core/vector';
import { argumentAt, evaluate, evaluateEncoded, Expression, use } from '../expr/expression';
import { joinTexts } from '../expr/tuple';
import { hashText } from '../hash/hash';
import { addCount, clearHashTable, HashTable, indexBytes, insertEntry, newHashTable } from '../hash/hash-table';
import { findEntries, PREFETCH_KEYS } from '../hash/probe';
import { addDistinctValues, clearDistinct, distinctBytes, distinctSetOf } from './distinct';
import { clearNumberKeys, findEntriesOfNumbers, numberKeyBytes, NumberKeys } from './number-keys';
import { clearShortKeys, countShortKeys, shortKeyBytes, shortKeyCount, takesShortKeys } from './short-keys';

/** Combinations of dictionary codes whose entries are remembered. */
const MAX_CODE_BITS: u32 = 16;

@unmanaged
export class Grouping {
  table: HashTable;
  /** Holds the entries and all that states point to. */
  arena: Arena;
  /** A tuple of texts. */
  key: Expression;
  aggregates: Aggregate | null;
  lastAggregate: Aggregate | null;
  stateBytes: usize;
  /** Keys may be counted apart from the table, so its groups can be encoded but not listed. */
  usesShortKeys: bool;

  /** By combined dictionary codes: the entry, or 0. */
  entriesByCode: usize;
  /** For each part of the key, the dictionary's id and its code's bits when those entries were noted. */
  codeLayout: usize;

  /** If the key is the text of one number: that number. */
  number: Expression | null;
  numberKeys: NumberKeys;
}

/** To be followed by `addAggregate` for each aggregate, and then by `finishGrouping`. */
export function addGrouping(key: Expression): Grouping {
  const grouping = create<Grouping>();
  grouping.arena = create<Arena>();
  grouping.key = use(key);
  grouping.codeLayout = allocateZeroed(<usize>key.argumentCount * sizeof<u64>());
  grouping.numberKeys = create<NumberKeys>();
  return grouping;
}

export function setNumberKey(grouping: Grouping, number: Expression): void {
  grouping.number = use(number);
}

/** `kind` is the table index of the kind's function. A segment has each group's states in the order of these calls. */
export function addAggregate(grouping: Grouping, kind: u32, argument: Expression, option: i32): Aggregate {
  const aggregate = create<Aggregate>();
  aggregate.argument = use(argument);
  aggregate.option = option;
  aggregate.arena = grouping.arena;
  call_indirect<void>(kind, aggregate);
  aggregate.offset = grouping.stateBytes += aggregate.stateBytes;
  if (grouping.lastAggregate === null) grouping.aggregates = aggregate;
  else grouping.lastAggregate!.next = aggregate;
  grouping.lastAggregate = aggregate;
  return aggregate;
}

export function finishGrouping(grouping: Grouping, usesShortKeys: bool): void {
  grouping.table = newHashTable(grouping.arena, grouping.stateBytes);
  grouping.usesShortKeys = usesShortKeys && grouping.aggregates === null;
}

export function groupCount(grouping: Grouping): u32 {
  return grouping.table.size + shortKeyCount();
}

export function groupingBytes(grouping: Grouping): u64 {
  let bytes =
    grouping.arena.usedBytes + indexBytes(grouping.table) + shortKeyBytes() + numberKeyBytes(grouping.numberKeys);
  for (let aggregate = grouping.aggregates; aggregate !== null; aggregate = aggregate!.next) {
    if (aggregate.distinct != 0) bytes += distinctBytes(aggregate);
  }
  return bytes;
}

/** Frees every key, state and distinct value. */
export function clearGroups(grouping: Grouping): void {
  clearHashTable(grouping.table);
  clearShortKeys();
  clearNumberKeys(grouping.numberKeys);
  for (let aggregate = grouping.aggregates; aggregate !== null; aggregate = aggregate!.next) {
    if (aggregate.distinct != 0) clearDistinct(aggregate);
  }
  resetArena(grouping.arena);
  memory.fill(grouping.codeLayout, 0, <usize>grouping.key.argumentCount * sizeof<u64>());
}

/** The entry of a query that has no key. It is made if need be. */
export function onlyGroup(grouping: Grouping): usize {
  return insertEntry(grouping.table, hashText(NULL_TEXT, 0), NULL_TEXT, 0);
}

/** Returns each row's entry. */
export function groupRows(grouping: Grouping, batch: Batch): usize {
  const entries = scratchArray(batch.rows, POSITION_BYTES);
  if (grouping.key.argumentCount > 0) findGroups(grouping, batch, entries);
  else countAsOneGroup(grouping, batch.rows, entries);
  for (let aggregate = grouping.aggregates; aggregate !== null; aggregate = aggregate!.next) {
    if (aggregate.distinct != 0) addDistinctValues(distinctSetOf(aggregate), entries, batch);
    else aggregate.update(aggregate, evaluate(aggregate.argument, batch), entries, batch);
  }
  return entries;
}

function countAsOneGroup(grouping: Grouping, rows: i32, entries: usize): void {
  const entry = onlyGroup(grouping);
  addCount(entry, rows);
  if (grouping.aggregates !== null) fillWords(entries, (rows + 1) / 2, <i64>span(entry, entry));
}

function findGroups(grouping: Grouping, batch: Batch, entries: usize): void {
  const rows = batch.rows;
  if (grouping.number !== null && grouping.table.size >= PREFETCH_KEYS && !grouping.usesShortKeys) {
    const numbers = evaluate(grouping.number!, batch);
    if (numbers.type == Type.Decimal)
      return findEntriesOfNumbers(grouping.numberKeys, grouping.table, numbers, rows, entries);
  }
  const parts = grouping.key.argumentCount;
  const vectors = scratchArray(parts, POSITION_BYTES);
  let codeBits: u32 = 0;
  for (let index = 0; index < parts; index++) {
    const part = evaluateEncoded(argumentAt(grouping.key, index), batch);
    setPosition(vectors, index, changetype<usize>(part));
    codeBits += part.dictionary !== null ? bitsOfCodes(part) : MAX_CODE_BITS + 1;
  }
  if (codeBits <= MAX_CODE_BITS) return findGroupsByCodes(grouping, vectors, rows, entries);

  for (let index = 0; index < parts; index++) setPosition(vectors, index, flatten(partAt(vectors, index), rows).values);
  const keys = joinTexts(vectors, parts, rows);
  if (!grouping.usesShortKeys || !takesShortKeys(grouping.table.size))
    return findEntries(grouping.table, keys, rows, entries, 1);
  const longKeys = scratchArray(rows, SPAN_BYTES);
  findEntries(grouping.table, longKeys, countShortKeys(keys, rows, longKeys), entries, 1);
}

// @inline
function partAt(vectors: usize, index: i32): Vector {
  return changetype<Vector>(positionAt(vectors, index));
}

// @inline
function bitsOfCodes(part: Vector): u32 {
  return 32 - clz(max<u32>(part.dictionary!.size, 1) - 1);
}

/** When every part of the key has a dictionary, a key's text is made and hashed only for the first row that has it. */
function findGroupsByCodes(grouping: Grouping, vectors: usize, rows: i32, entries: usize): void {
  const parts = grouping.key.argumentCount;
  let codes = partAt(vectors, 0).values;
  let bits: u32 = 0;
  let isSameLayout = true;
  for (let index = 0; index < parts; index++) {
    const part = partAt(vectors, index);
    const layout = <i64>span(part.dictionary!.id, bitsOfCodes(part));
    if (wordAt(grouping.codeLayout, index) != layout) isSameLayout = false;
    setWord(grouping.codeLayout, index, layout);
    if (index > 0) codes = combineCodes(codes, part.values, bits, rows);
    bits += bitsOfCodes(part);
  }
  if (grouping.entriesByCode == 0) grouping.entriesByCode = allocate(POSITION_BYTES << MAX_CODE_BITS);
  const known = grouping.entriesByCode;
  if (!isSameLayout) memory.fill(known, 0, POSITION_BYTES << bits);
  for (let row = 0; (row = countKnownCodes(known, codes, row, rows, entries)) < rows;) {
    setPosition(known, <i32>positionAt(codes, row), entryOfRow(grouping, vectors, row));
  }
}

function combineCodes(low: usize, high: usize, shift: u32, rows: i32): usize {
  const codes = scratchArray(rows, POSITION_BYTES);
  for (let at: usize = 0; at < <usize>rows * POSITION_BYTES; at += VECTOR_BYTES) {
    v128.store(codes + at, v128.or(v128.load(low + at), i32x4.shl(v128.load(high + at), shift)));
  }
  return codes;
}

/** Stops at a code that has no entry yet. */
function countKnownCodes(known: usize, codes: usize, from: i32, rows: i32, entries: usize): i32 {
  for (let row = from; row < rows; row++) {
    const entry = positionAt(known, <i32>positionAt(codes, row));
    if (entry == 0) return row;
    addCount(entry, 1);
    setPosition(entries, row, entry);
  }
  return rows;
}

function entryOfRow(grouping: Grouping, vectors: usize, row: i32): usize {
  const position = scratchPosition();
  const parts = grouping.key.argumentCount;
  const columns = scratchArray(parts, POSITION_BYTES);
  for (let index = 0; index < parts; index++) {
    const part = partAt(vectors, index);
    setPosition(columns, index, part.dictionary!.entries.values + positionAt(part.values, row) * SPAN_BYTES);
  }
  const key = spanAt(joinTexts(columns, parts, 1), 0);
  const entry = insertEntry(grouping.table, hashText(startOf(key), lengthOf(key)), startOf(key), lengthOf(key));
  rewindScratch(position);
  return entry;
}
