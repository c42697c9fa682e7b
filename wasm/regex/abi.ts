// The numbers in a compiled regular expression. This file is both AssemblyScript and TypeScript.

export enum Opcode {
  Match,
  Fail,
  /** `count` bytes at `data`. */
  Literal,
  /** `count` characters of the set at `data`. */
  Characters,
  /** One character of the set, leftwards, for a lookbehind. */
  CharacterBefore,
  /** As many characters of the set as there are, and at least `count`, which is 0 or 1. */
  Greedy,
  /** As many as there are, up to `count`. */
  UpTo,
  /** As few as will do. */
  Lazy,
  /** Tries `next`, then `other`. */
  Split,
  /** Stores the position in capture slot `count`. For a slot that every match writes, so that it needs no undoing. */
  Save,
  SaveUndoably,
  /** Empties the slot, as JavaScript does at each turn of a loop. */
  Clear,
  /** `count` is an `Anchor`. */
  Assert,
  /** The instructions at `other` match here, or with a `count` of 1 do not. */
  Lookaround,
  /** The text of group `count`. Goes on at `other` if that is empty. */
  Backreference,
  BackreferenceBefore,
}

export enum Anchor {
  TextStart,
  TextEnd,
  /** The end, or before a line feed that ends the text. */
  FinalLineEnd,
  /** For these two, `data` is the set of line terminators. */
  LineStart,
  LineEnd,
  /** For these two, it is the set of word characters. */
  WordBoundary,
  NotWordBoundary,
}

/** The search for a match's start tests characters up to this far into it. */
export const MAX_PROBE_OFFSET = 15;
