// A compiled regular expression, as src/regex/encode.ts lays it out. Every field is 32 bits.
import { Opcode } from './abi';
import { CharacterSet } from './character-set';

@unmanaged
export class Instruction {
  opcode: Opcode;
  count: usize;
  /** Its bit in a position's row of the memo table, or -1. */
  memoBit: i32;
  next: Instruction;
  other: Instruction;
  data: usize;
  /** Split: what `next` can begin with. A repetition: what can follow it, or null if it never gives characters back. */
  guard: CharacterSet | null;
}

@unmanaged
export class Program {
  /** The whole match is group 0. */
  groupCount: u32;
  memoRowBytes: u32;
  /** A match can start only where the text does. */
  anchored: u32;
  /** Text that every match contains, and two of its rarer bytes. */
  literalLength: u32;
  rareOffset: u32;
  otherRareOffset: u32;
  secondProbeOffset: u32;
  thirdProbeOffset: u32;
  dfaStart: u32;
  firstAccepting: u32;
  /** How many more texts go to the automaton at once, because a recent one needed it. */
  dfaTurns: u32;
  /** The list of the places that hold addresses. Until `link`, those are offsets from the program's start. */
  relocations: usize;
  relocationCount: u32;

  entry: Instruction;
  /** A start and an end for each group, or zeros. */
  captures: usize;
  literal: usize;
  /** Every character that a match can have before the literal. */
  beforeLiteral: CharacterSet | null;
  /** What a match has at its start and at the two offsets. Null if it can be empty. */
  firstProbe: CharacterSet | null;
  secondProbe: CharacterSet;
  thirdProbe: CharacterSet;
  /** The pattern begins with a repetition of this set, so after a failure no start within the same run can succeed. */
  leadingRun: CharacterSet | null;
  /** The tables of src/regex/reverse-dfa.ts, or 0. */
  dfaColumns: usize;
  dfaTransitions: usize;
}

/** Makes a program of bytes that the host has copied in. Linking it again changes nothing. */
export function link(address: usize): Program {
  const program = changetype<Program>(address);
  for (let index: u32 = 0; index < program.relocationCount; index++) {
    const place = address + <usize>load<u32>(address + program.relocations + index * sizeof<u32>());
    store<u32>(place, <usize>load<u32>(place) + address);
  }
  program.relocationCount = 0;
  return program;
}
