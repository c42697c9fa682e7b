// Runs a program at one position, by backtracking. That is the quickest way to get captures, as long as little is
// tried twice. A text that uses up its steps goes on with a memo table, which has a bit for each branching instruction
// at each position. Nothing is then tried twice, so the time is linear in the text whatever the pattern.
import { Fault } from '../core/abi';
import { byteAt, LINE_FEED } from '../core/ascii';
import { sameBytes } from '../core/bytes';
import { fail } from '../core/host';
import { allocate, checkedSize, release } from '../core/memory';
import { characterStart, sequenceLength } from '../core/utf8';
import { Anchor, Opcode } from './abi';
import { CharacterSet, findLastMember, findMember, hasCharacter, skipCounted, skipMembers } from './character-set';
import { Instruction, Program } from './program';

/** What `execute` returns in place of a match's end. */
export const NO_MATCH: usize = 0;
const OUT_OF_STEPS: usize = 1;

/** A step is a branch, or this many bytes of a run. */
const RUN_STEP_SHIFT = 3;
const FREE_STEPS: i64 = 256;
const FREE_STEPS_PER_BYTE: i64 = 4;
/** Backreferences and the insides of lookarounds cannot use the table. They get about half a second for each text. */
const MAX_STEPS: i64 = 50000000;
const MAX_STEPS_PER_BYTE: i64 = 1000;
const FIRST_STACK_BYTES: usize = 4096;
const SLOT_BYTES: usize = 4;

/** A choice to come back to, or a capture to restore. */
@unmanaged
class Frame {
  instruction: Instruction;
  /** For a capture, the slot's earlier value. */
  position: usize;
  /** For a greedy repetition, its shortest end. */
  least: usize;
}

let textStart: usize = 0;
let textEnd: usize = 0;
let steps: i64 = 0;
let memoizing = false;
let memo: usize = 0;
let memoBytes: usize = 0;
let stack: usize = 0;
let stackBytes: usize = 0;
/** The stack's height when `execute` last found a match. */
let heightAtMatch: usize = 0;

// @inline
export function setSubject(start: usize, end: usize): void {
  textStart = start;
  textEnd = end;
  steps = FREE_STEPS + FREE_STEPS_PER_BYTE * <i64>(end - start);
  memoizing = false;
}

/** The end of the match that starts at `start`, or NO_MATCH. */
// @inline
export function matchAt(program: Program, start: usize): usize {
  let end = execute(program, program.entry, start, 0);
  if (end == OUT_OF_STEPS) end = retryMemoizing(program, start);
  // The next search starts here, where the bits of this match's own path would pass for failures.
  if (memoizing && end != NO_MATCH) memory.fill(memoRow(program, end), 0, program.memoRowBytes);
  return end;
}

// @inline
export function clearCaptures(program: Program): void {
  for (let group: u32 = 1; group < program.groupCount; group++)
    store<u64>(program.captures + <usize>group * 2 * SLOT_BYTES, 0);
}

function retryMemoizing(program: Program, start: usize): usize {
  if (memoizing) fail(Fault.TooMuchBacktracking);
  const length = <u64>(textEnd - textStart);
  const bytes = checkedSize((length + 1) * <u64>program.memoRowBytes);
  if (bytes > memoBytes) {
    release(memo, memoBytes);
    memoBytes = checkedSize(max(<u64>bytes, 2 * <u64>memoBytes));
    memo = allocate(memoBytes);
  }
  memory.fill(memo, 0, bytes);
  memoizing = true;
  steps = MAX_STEPS + MAX_STEPS_PER_BYTE * <i64>length;
  clearCaptures(program);
  const end = execute(program, program.entry, start, 0);
  if (end == OUT_OF_STEPS) fail(Fault.TooMuchBacktracking);
  return end;
}

// @inline
function memoRow(program: Program, at: usize): usize {
  return memo + (at - textStart) * program.memoRowBytes;
}

// @inline
function usesMemo(instruction: Instruction): bool {
  return memoizing && instruction.memoBit >= 0;
}

/** Marks the instruction as tried at this position, and tells whether it was before. */
function wasTried(program: Program, instruction: Instruction, at: usize): bool {
  const place = memoRow(program, at) + (instruction.memoBit >> 3);
  const bit: u32 = 1 << (instruction.memoBit & 7);
  const before = byteAt(place);
  store<u8>(place, before | bit);
  return (before & bit) != 0;
}

/** The longest end of a repetition that has not been tried, or NO_MATCH. */
function skipUntried(program: Program, instruction: Instruction, start: usize): usize {
  let last = NO_MATCH;
  for (let at = start; !wasTried(program, instruction, at); at += sequenceLength(byteAt(at))) {
    if (at == textEnd || !hasCharacter(setOf(instruction), at)) return at;
    last = at;
  }
  return instruction.guard === null ? NO_MATCH : last;
}

// @inline
function setOf(instruction: Instruction): CharacterSet {
  return changetype<CharacterSet>(instruction.data);
}

// @inline
function slotOf(program: Program, instruction: Instruction): usize {
  return program.captures + instruction.count * SLOT_BYTES;
}

/** Returns the new height. */
// @inline
function push(height: usize, instruction: Instruction, position: usize, least: usize): usize {
  if (height + offsetof<Frame>() > stackBytes) growStack();
  const frame = changetype<Frame>(stack + height);
  frame.instruction = instruction;
  frame.position = position;
  frame.least = least;
  return height + offsetof<Frame>();
}

function growStack(): void {
  const bytes = checkedSize(max(<u64>FIRST_STACK_BYTES, 2 * <u64>stackBytes));
  const grown = allocate(bytes);
  memory.copy(grown, stack, stackBytes);
  release(stack, stackBytes);
  stack = grown;
  stackBytes = bytes;
}

/** A lookaround that has matched is never entered again: only its captures are left to undo. Returns the new height. */
function dropChoices(base: usize): usize {
  let height = base;
  for (let at = base; at < heightAtMatch; at += offsetof<Frame>()) {
    const frame = changetype<Frame>(stack + at);
    const opcode = frame.instruction.opcode;
    if (opcode == Opcode.SaveUndoably || opcode == Opcode.Clear)
      height = push(height, frame.instruction, frame.position, 0);
  }
  return height;
}

function holds(instruction: Instruction, at: usize): bool {
  const anchor = <Anchor>instruction.count;
  if (anchor == Anchor.TextStart) return at == textStart;
  if (anchor == Anchor.TextEnd) return at == textEnd;
  if (anchor == Anchor.FinalLineEnd) return at == textEnd || (at + 1 == textEnd && byteAt(at) == LINE_FEED);
  const before = at > textStart && hasCharacter(setOf(instruction), characterStart(at - 1));
  const after = at < textEnd && hasCharacter(setOf(instruction), at);
  if (anchor == Anchor.LineStart) return before || at == textStart;
  if (anchor == Anchor.LineEnd) return after || at == textEnd;
  return (before != after) == (anchor == Anchor.WordBoundary);
}

/** The position beyond a repeat of the group's text, or NO_MATCH. A group that took no part is empty. */
function skipBackreference(program: Program, instruction: Instruction, at: usize): usize {
  const start = <usize>load<u32>(program.captures + instruction.count * 2 * SLOT_BYTES);
  const end = <usize>load<u32>(program.captures + instruction.count * 2 * SLOT_BYTES, SLOT_BYTES);
  const length: usize = start == 0 || end == 0 ? 0 : end - start;
  steps -= <i64>(length >> RUN_STEP_SHIFT);
  if (instruction.opcode == Opcode.Backreference) {
    return length <= textEnd - at && sameBytes(at, start, length) ? at + length : NO_MATCH;
  }
  return length <= at - textStart && sameBytes(at - length, start, length) ? at - length : NO_MATCH;
}

/** In each case of the switch, `continue` goes on with the next instruction and `break` backtracks. */
function execute(program: Program, entry: Instruction, start: usize, base: usize): usize {
  const end = textEnd;
  let instruction = entry;
  let at = start;
  let height = base;
  for (;;) {
    const current = instruction;
    instruction = current.next;
    switch (current.opcode) {
      case Opcode.Match:
        heightAtMatch = height;
        return at;
      case Opcode.Fail:
        break;
      case Opcode.Literal:
        if (current.count > end - at || !sameBytes(at, current.data, current.count)) break;
        at += current.count;
        continue;
      case Opcode.Characters:
        at = skipCounted(setOf(current), at, end, <u32>current.count, true);
        if (at == NO_MATCH) break;
        continue;
      case Opcode.CharacterBefore:
        if (at == textStart) break;
        at = characterStart(at - 1);
        if (!hasCharacter(setOf(current), at)) break;
        continue;
      case Opcode.Greedy: {
        const least = at + current.count * sequenceLength(byteAt(at));
        if (usesMemo(current)) {
          if (current.count != 0 && (at == end || !hasCharacter(setOf(current), at))) break;
          at = skipUntried(program, current, least);
        } else {
          const from = at;
          at = skipMembers(setOf(current), from, end);
          if ((steps -= <i64>((at - from) >> RUN_STEP_SHIFT)) < 0) return OUT_OF_STEPS;
        }
        if (at < least) break;
        if (current.guard !== null && at > least) height = push(height, current, at, least);
        continue;
      }
      case Opcode.UpTo: {
        if (usesMemo(current) && wasTried(program, current, at)) break;
        const least = at;
        at = skipCounted(setOf(current), least, end, <u32>current.count, false);
        if (current.guard !== null && at > least) height = push(height, current, at, least);
        continue;
      }
      case Opcode.Lazy:
        if (usesMemo(current)) {
          if (wasTried(program, current, at)) break;
        } else {
          const from = at;
          const stop = findMember(changetype<CharacterSet>(current.guard), from, end);
          at = skipMembers(setOf(current), from, stop);
          steps -= <i64>((stop - from) >> RUN_STEP_SHIFT);
        }
        if (at < end && hasCharacter(setOf(current), at)) height = push(height, current, at, 0);
        continue;
      case Opcode.Split:
        if (usesMemo(current) && wasTried(program, current, at)) break;
        if (at < end && !hasCharacter(changetype<CharacterSet>(current.guard), at)) instruction = current.other;
        else height = push(height, current, at, 0);
        if (!usesMemo(current) && --steps < 0) return OUT_OF_STEPS;
        continue;
      case Opcode.Save:
        store<u32>(slotOf(program, current), at);
        continue;
      case Opcode.SaveUndoably:
      case Opcode.Clear:
        height = push(height, current, load<u32>(slotOf(program, current)), 0);
        store<u32>(slotOf(program, current), current.opcode == Opcode.Clear ? <usize>0 : at);
        continue;
      case Opcode.Assert:
        if (!holds(current, at)) break;
        continue;
      case Opcode.Lookaround: {
        const outcome = execute(program, current.other, at, height);
        if (outcome == OUT_OF_STEPS) return outcome;
        if (outcome != NO_MATCH) height = dropChoices(height);
        if ((outcome != NO_MATCH) == <bool>current.count) break;
        continue;
      }
      default: {
        const from = at;
        at = skipBackreference(program, current, from);
        if (at == NO_MATCH) break;
        if (at == from) instruction = current.other;
        continue;
      }
    }

    for (;;) {
      if (height == base) return NO_MATCH;
      height -= offsetof<Frame>();
      const frame = changetype<Frame>(stack + height);
      const owner = frame.instruction;
      at = frame.position;
      if (owner.opcode == Opcode.SaveUndoably || owner.opcode == Opcode.Clear) {
        store<u32>(slotOf(program, owner), at);
        continue;
      }
      if (!usesMemo(owner) && --steps < 0) return OUT_OF_STEPS;
      if (owner.opcode == Opcode.Split) {
        instruction = owner.other;
      } else if (owner.opcode == Opcode.Lazy) {
        at += sequenceLength(byteAt(at));
        instruction = owner;
      } else {
        at = findLastMember(changetype<CharacterSet>(owner.guard), frame.least, at);
        if (at == NO_MATCH) continue;
        frame.position = at;
        height += offsetof<Frame>();
        instruction = owner.next;
      }
      break;
    }
  }
  return NO_MATCH;
}
