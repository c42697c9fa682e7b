// Finds the leftmost match in a text. Vector searches rule out most starts before the program runs at any.
import { byteAt } from '../core/ascii';
import { matchesAt, sameBytes, splat, VECTOR_BYTES } from '../core/bytes';
import { endOf, nullSpan, span, Span, startOf } from '../core/span';
import { isContinuation, sequenceLength } from '../core/utf8';
import { clearCaptures, matchAt, NO_MATCH, setSubject } from './backtrack';
import { asciiMembers, CharacterSet, members, runStart, skipMembers } from './character-set';
import { Program } from './program';

/** After this many failed starts in a text, the automaton rules the others out. */
const FAILURES_BEFORE_DFA = 2;
const DFA_TURNS: u32 = 30;
const NEVER = -1;

/** Whether the text, which is not null, has a match. `groupText` then gives its groups. */
// @inline
export function firstMatch(program: Program, text: Span): bool {
  setSubject(startOf(text), endOf(text));
  const failures = program.dfaColumns == 0 ? NEVER : program.dfaTurns > 0 ? 0 : FAILURES_BEFORE_DFA;
  return search(program, startOf(text), endOf(text), failures);
}

/** The match after the last one, in the same text. The automaton is left out, as it would read the rest for each. */
export function nextMatch(program: Program, text: Span): bool {
  const last = groupText(program, 0);
  const at = endOf(last);
  if (program.anchored) return false;
  if (at > startOf(last)) return search(program, at, endOf(text), NEVER);
  return at < endOf(text) && search(program, at + sequenceLength(byteAt(at)), endOf(text), NEVER);
}

/** Null if the group took no part in the match. */
// @inline
export function groupText(program: Program, group: u32): Span {
  const text = load<Span>(program.captures + group * sizeof<Span>());
  return endOf(text) == 0 ? nullSpan() : text;
}

function search(program: Program, from: usize, end: usize, failuresBeforeDfa: i32): bool {
  clearCaptures(program);
  if (program.anchored) {
    return (program.literalLength == 0 || findLiteral(program, from, end) != NO_MATCH) && attempt(program, from);
  }
  // The last start that the latest occurrence of the literal can serve.
  let lastStart = program.literalLength == 0 ? end : 0;
  let failuresLeft = failuresBeforeDfa;
  for (let at = from; at <= end;) {
    if (at > lastStart) {
      lastStart = findLiteral(program, at, end);
      if (lastStart == NO_MATCH) return false;
      at = runStart(changetype<CharacterSet>(program.beforeLiteral), at, lastStart);
    }
    if (program.firstProbe !== null) {
      at = findStart(program, at, end);
      if (at == end) return false;
    }
    if (failuresLeft-- == 0) {
      program.dfaTurns = program.dfaTurns == 0 ? DFA_TURNS : program.dfaTurns - 1;
      at = leftmostStart(program, at, end);
      if (at == NO_MATCH) return false;
    }
    if (attempt(program, at)) return true;
    if (program.leadingRun !== null) at = skipMembers(changetype<CharacterSet>(program.leadingRun), at, end);
    at += sequenceLength(byteAt(at));
  }
  return false;
}

/** The first position at which the automaton accepts, or NO_MATCH. */
function leftmostStart(program: Program, from: usize, end: usize): usize {
  const columns = program.dfaColumns;
  const transitions = program.dfaTransitions;
  const firstAccepting = program.firstAccepting;
  let state = program.dfaStart;
  let start = state >= firstAccepting ? end : NO_MATCH;
  for (let at = end; at > from;) {
    const byte = byteAt(--at);
    state = load<u16>(transitions + load<u16>(columns + byte * sizeof<u16>()) + state);
    if (state == 0) break;
    start = select(at, start, state >= firstAccepting);
  }
  // The state stays as it is over a character's later bytes, so it may have accepted inside one.
  while (start != NO_MATCH && start < end && isContinuation(byteAt(start))) start++;
  return start;
}

// @inline
function attempt(program: Program, start: usize): bool {
  const end = matchAt(program, start);
  store<Span>(program.captures, span(start, end));
  return end != NO_MATCH;
}

// @inline
function findLiteral(program: Program, from: usize, end: usize): usize {
  const length = <usize>program.literalLength;
  const rareOffset = program.rareOffset;
  const otherOffset = program.otherRareOffset;
  const rare = splat(byteAt(program.literal + rareOffset));
  const other = splat(byteAt(program.literal + otherOffset));
  for (let block = from; block + length <= end; block += VECTOR_BYTES) {
    let candidates = matchesAt(block + rareOffset, rare) & matchesAt(block + otherOffset, other);
    for (; candidates != 0; candidates &= candidates - 1) {
      const at = block + <usize>ctz(candidates);
      if (at + length <= end && sameBytes(at, program.literal, length)) return at;
    }
  }
  return NO_MATCH;
}

/** The first position that passes the probes, or `end`. Their offsets count characters, so they hold only in ASCII. */
// @inline
function findStart(program: Program, from: usize, end: usize): usize {
  for (let block = from; block < end; block += VECTOR_BYTES) {
    const first = v128.load(block);
    let candidates = members(changetype<CharacterSet>(program.firstProbe), first);
    const third = v128.load(block + program.thirdProbeOffset);
    if (i8x16.bitmask(v128.or(first, third)) == 0) {
      candidates &= asciiMembers(program.secondProbe, v128.load(block + program.secondProbeOffset));
      candidates &= asciiMembers(program.thirdProbe, third);
    }
    for (; candidates != 0; candidates &= candidates - 1) {
      const at = block + <usize>ctz(candidates);
      if (!isContinuation(byteAt(at))) return min(at, end);
    }
  }
  return end;
}
