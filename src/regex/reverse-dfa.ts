// A deterministic automaton that reads a text from its end, and accepts wherever a match may start. It costs one table
// look-up a byte whatever the pattern, and serves texts in which many starts look promising and fail.
// It may accept too much: it skips lookarounds and most anchors, and takes all characters beyond ASCII for one.
import { Anchor, Opcode } from '../../wasm/regex/abi.js';
import { BEYOND_ASCII, includes, intersection, LAST_ASCII } from './code-points.js';
import { InstructionGraph, type RegexInstruction } from './instructions.js';
import { descendantsOf, RegexError, type RegexTree } from './tree.js';

/** Past either, building the automaton would cost more than it is likely to save. */
const MAX_TRANSITIONS = 16_000;
const MAX_WORK = 200_000;
const BYTE_VALUES = 256;
const FIRST_LEAD_BYTE = 0xc0;
const LINE_FEED = 0x0a;
const ENTRY_BYTES = 2;

/** A state is the offset of its row of transitions. State 0 never accepts again, and accepting states come last. */
export interface ReverseDfa {
  /** For each byte, its offset in a row. */
  columns: Uint16Array;
  transitions: Uint16Array;
  start: number;
  firstAccepting: number;
}

export function reverseDfa(tree: RegexTree): ReverseDfa | undefined {
  const graph = reversedGraph(tree);
  if (graph === undefined) return undefined;
  const numbers = new Map(graph.all.map((instruction, number) => [instruction, number]));
  const readers = graph.all.filter(({ opcode }) => opcode === Opcode.CharacterBefore);
  const { classOfByte, classes } = byteClasses(readers);

  let work = 0;
  const states: RegexInstruction[][] = [[]];
  const known = new Map([['', 0]]);
  const stateOf = (entries: RegexInstruction[], passing: Anchor[]): number => {
    const reached = closure([graph.entry, ...entries], passing);
    work += reached.length;
    const key = Uint32Array.from(reached, (instruction) => numbers.get(instruction)!)
      .sort()
      .join();
    if (!known.has(key)) known.set(key, states.push(reached) - 1);
    return known.get(key)!;
  };
  const start = stateOf([], [Anchor.TextEnd, Anchor.FinalLineEnd]);
  const rows: number[][] = [];
  for (const [number, state] of states.entries()) {
    if (work > MAX_WORK || states.length * classes.length > MAX_TRANSITIONS) return undefined;
    const step = ({ matching, isLineFeed }: ByteClass): number => {
      const entries = state.filter((instruction) => matching.has(instruction)).map(({ next }) => next!);
      return stateOf(entries, isLineFeed && number === start ? [Anchor.FinalLineEnd] : []);
    };
    // The last column is for continuation bytes, which change nothing.
    rows.push([...classes.map(step), number]);
  }

  const accepts = (number: number): number => Number(states[number]!.some(({ opcode }) => opcode === Opcode.Match));
  const order = [...states.keys()].sort((a, b) => accepts(a) - accepts(b));
  const rowBytes = (classes.length + 1) * ENTRY_BYTES;
  const offsets = new Map(order.map((number, place) => [number, place * rowBytes]));
  return {
    columns: Uint16Array.from(classOfByte, (column) => column * ENTRY_BYTES),
    transitions: Uint16Array.from(order.flatMap((number) => rows[number]!.map((next) => offsets.get(next)!))),
    start: offsets.get(start)!,
    firstAccepting: order.filter((number) => !accepts(number)).length * rowBytes,
  };
}

function reversedGraph(tree: RegexTree): InstructionGraph | undefined {
  if (descendantsOf(tree.root).some(({ kind }) => kind === 'backreference')) return undefined;
  try {
    return new InstructionGraph(tree, [], { backward: true });
  } catch (error) {
    if (error instanceof RegexError) return undefined;
    throw error;
  }
}

/** The instructions that read a character or accept, and are reached without reading one. */
function closure(entries: RegexInstruction[], passing: Anchor[]): RegexInstruction[] {
  const reached = new Set(entries);
  for (const { opcode, count, next, other } of reached) {
    const atEnd = opcode === Opcode.Assert && (count === Anchor.TextEnd || count === Anchor.FinalLineEnd);
    if (opcode === Opcode.CharacterBefore || next === undefined || (atEnd && !passing.includes(count))) continue;
    reached.add(next);
    if (opcode === Opcode.Split) reached.add(other!);
  }
  return [...reached].filter(({ opcode }) => opcode === Opcode.CharacterBefore || opcode === Opcode.Match);
}

/** Bytes that no instruction tells apart. */
interface ByteClass {
  matching: Set<RegexInstruction>;
  isLineFeed: boolean;
}

function byteClasses(readers: RegexInstruction[]): { classOfByte: number[]; classes: ByteClass[] } {
  const classes: ByteClass[] = [];
  const known = new Map<string, number>();
  const classOf = (byte: number): number => {
    const matches = readers.map(({ set }) =>
      byte <= LAST_ASCII ? includes(set!, byte) : intersection(set!, BEYOND_ASCII).length > 0,
    );
    const isLineFeed = byte === LINE_FEED;
    const key = [isLineFeed, ...matches].map(Number).join('');
    if (!known.has(key)) {
      known.set(key, classes.push({ matching: new Set(readers.filter((_, index) => matches[index])), isLineFeed }) - 1);
    }
    return known.get(key)!;
  };
  const ascii = Array.from({ length: LAST_ASCII + 1 }, (_, byte) => classOf(byte));
  const lead = classOf(FIRST_LEAD_BYTE);
  const classOfByte = Array.from(
    { length: BYTE_VALUES },
    (_, byte) => ascii[byte] ?? (byte >= FIRST_LEAD_BYTE ? lead : classes.length),
  );
  return { classOfByte, classes };
}
