// What an expression of one column gives for each entry of that column's dictionary, kept for as long as that is.
import { Type } from '../core/abi';
import { allocateIn, Arena, createIn, resetArena } from '../core/arena';
import { copyDecimalTo, Decimal } from '../core/decimal';
import { boxOf, isUnboxed, wordOfBox } from '../core/decimal-words';
import { allocate, create, scratchArray } from '../core/memory';
import { POSITION_BYTES, setPosition } from '../core/positions';
import { isNullText, lengthOf, setSpan, Span, spanAt, startOf } from '../core/span';
import {
  Dictionary,
  gather,
  gatherPositions,
  nextDictionaryId,
  NULL_WORD,
  setWord,
  Vector,
  vectorOf,
  WORD_BYTES,
  wordAt,
} from '../core/vector';
import { hashText } from '../hash/hash';
import { addCount, clearHashTable, countOf, HashTable, insertEntry, keyOf, newHashTable } from '../hash/hash-table';

/** Texts are kept from one dictionary to the next up to this, so that a key's groups need not be found again. */
const MAX_KEPT_TEXTS: u32 = 4096;
const MAX_KEPT_BYTES: u64 = 1 << 20;

export enum EntryState {
  NotEvaluated,
  Evaluated,
  /** Some entry is invalid, and must be counted in the rows that have it. */
  Failed,
  /** The expression gives its input back. */
  Unchanged,
}

/** Equal texts share one entry. Other results have the codes of their source. */
@unmanaged
export class EntryResults extends Dictionary {
  state: EntryState;
  sourceId: u32;
  sourceSize: u32;
  /** How many rows with that source have been asked for. */
  rows: u32;
  arena: Arena;
  /** Of texts: each one's code plus one, as its count. */
  texts: HashTable | null;
  textCapacity: u32;
  /** For each of the source's codes, the text's. */
  codes: usize;
  codeCapacity: u32;
}

export function newEntryResults(): EntryResults {
  const results = create<EntryResults>();
  results.entries = create<Vector>();
  results.arena = create<Arena>();
  return results;
}

/** Evaluating every entry pays only once about as many rows have been asked for, which a filter may prevent. */
export function needsEvaluation(results: EntryResults, source: Dictionary, rows: i32): bool {
  if (results.sourceId != source.id || results.sourceSize != source.size) {
    results.sourceId = source.id;
    results.sourceSize = source.size;
    results.state = EntryState.NotEvaluated;
    results.rows = 0;
  }
  if (results.state != EntryState.NotEvaluated) return false;
  results.rows += rows;
  return results.rows >= source.size / 4;
}

/** `values` is flat, and has a row for each of the source's entries. */
export function keepResults(results: EntryResults, values: Vector): void {
  results.state = EntryState.Evaluated;
  results.entries.type = values.type;
  results.entries.scale = values.scale;
  if (values.type == Type.Text) keepTexts(results, values.values);
  else keepValues(results, values);
}

/** The results of the rows with these codes of the source. */
export function resultsFor(results: EntryResults, codes: usize, rows: i32): Vector {
  const entries = results.entries;
  if (entries.type == Type.Boolean) return gather(entries, codes, rows);
  const vector = vectorOf(entries.type, codes, entries.scale);
  vector.dictionary = results;
  if (entries.type == Type.Text) {
    vector.values = scratchArray(rows, POSITION_BYTES);
    gatherPositions(vector.values, results.codes, codes, rows);
  }
  return vector;
}

function keepValues(results: EntryResults, values: Vector): void {
  const arena = results.arena;
  const type = values.type;
  const size = results.sourceSize;
  const bytes = <usize>size * (type == Type.Boolean ? 1 : WORD_BYTES);
  resetArena(arena);
  const kept = allocateIn(arena, bytes);
  memory.copy(kept, values.values, bytes);
  if (type == Type.Decimal || type == Type.Mixed) {
    for (let code: u32 = 0; code < size; code++) setWord(kept, code, keptDecimal(arena, wordAt(kept, code)));
  }
  results.entries.values = kept;
  results.size = size;
  results.id = nextDictionaryId();
}

/** A decimal's word that outlives the batch. */
export function keptDecimal(arena: Arena, word: i64): i64 {
  if (word == NULL_WORD || isUnboxed(word)) return word;
  return wordOfBox(copyDecimalTo(arena, createIn<Decimal>(arena), boxOf(word)));
}

function keepTexts(results: EntryResults, spans: usize): void {
  const arena = results.arena;
  if (results.texts === null || results.size > MAX_KEPT_TEXTS || arena.usedBytes > MAX_KEPT_BYTES) {
    if (results.texts === null) results.texts = newHashTable(arena, 0);
    else clearHashTable(results.texts!);
    resetArena(arena);
    results.size = results.textCapacity = 0;
    results.id = nextDictionaryId();
  }
  if (results.sourceSize > results.codeCapacity) {
    results.codeCapacity = 2 * results.sourceSize;
    results.codes = allocate(<usize>results.codeCapacity * POSITION_BYTES);
  }
  for (let code: u32 = 0; code < results.sourceSize; code++) {
    const text = spanAt(spans, code);
    const entry = insertEntry(results.texts!, hashText(startOf(text), lengthOf(text)), startOf(text), lengthOf(text));
    if (countOf(entry) == 0) addCount(entry, addText(results, isNullText(text) ? text : keyOf(entry)));
    setPosition(results.codes, code, <usize>countOf(entry) - 1);
  }
}

/** Returns the new size. */
function addText(results: EntryResults, text: Span): u32 {
  const entries = results.entries;
  if (results.size == results.textCapacity) {
    results.textCapacity = 2 * results.size + 64;
    const grown = allocateIn(results.arena, <usize>results.textCapacity * WORD_BYTES);
    memory.copy(grown, entries.values, <usize>results.size * WORD_BYTES);
    entries.values = grown;
  }
  setSpan(entries.values, results.size, text);
  return ++results.size;
}
