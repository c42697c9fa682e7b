// Lays a regular expression out as the kernel reads it. wasm/regex/program.ts describes the fields.
import { BEYOND_ASCII, type CodePoints, complement, includes, intersection, LAST_ASCII } from './code-points.js';
import { InstructionGraph, isAnchored, type RegexInstruction } from './instructions.js';
import { guardOf, leadingRun, requiredLiteral, startProbes } from './prefilter.js';
import { reverseDfa } from './reverse-dfa.js';
import type { RegexTree } from './tree.js';

const FIELD_BYTES = 4;
const HEADER_NUMBERS = 13;
const HEADER_ADDRESSES = 10;
const INSTRUCTION_NUMBERS = 3;
const INSTRUCTION_FIELDS = 7;
const ALL_LANES = 0xffff;
const NIBBLE_VALUES = 16;

/** Only the groups that are wanted are captured. Throws a `RegexError` for a pattern that cannot be run. */
export function encodeRegex(tree: RegexTree, wantedGroups: number[]): Uint8Array {
  const graph = new InstructionGraph(tree, wantedGroups);
  const image = new ProgramImage(HEADER_NUMBERS + HEADER_ADDRESSES);
  const places = new Map(graph.all.map((instruction) => [instruction, image.reserve(INSTRUCTION_FIELDS)]));
  const placeOf = (instruction?: RegexInstruction): number | undefined => instruction && places.get(instruction);
  let memoBits = 0;
  for (const [instruction, place] of places) {
    const { opcode, count = 0, memoizable, next, other, set, literal } = instruction;
    const bytes = literal === undefined ? undefined : Buffer.from(literal);
    image.setNumbers(place, [opcode, bytes?.length ?? count, memoizable ? memoBits++ : -1]);
    const data = bytes ? image.addBytes(bytes) : image.addSet(set);
    image.setAddresses(place + INSTRUCTION_NUMBERS, [
      placeOf(next),
      placeOf(other),
      data,
      image.addSet(guardOf(instruction)),
    ]);
  }

  const anchored = isAnchored(tree.root);
  const required = requiredLiteral(tree.root);
  // At one start only, the program finds out as soon as a search for a byte or two would.
  const literal = required && (!anchored || required.bytes.length > 2) ? required : undefined;
  const probes = anchored ? [] : startProbes(graph.entry);
  const dfa = anchored ? undefined : reverseDfa(tree);
  image.setAddresses(HEADER_NUMBERS, [
    placeOf(graph.entry),
    image.reserve(2 * (tree.groupCount + 1)),
    literal && image.addBytes(literal.bytes),
    image.addSet(literal?.before),
    ...[0, 1, 2].map((index) => image.addSet(probes[index]?.set)),
    image.addSet(graph.hasBackreferences ? undefined : leadingRun(tree.root)),
    dfa && image.addBytes(new Uint8Array(dfa.columns.buffer)),
    dfa && image.addBytes(new Uint8Array(dfa.transitions.buffer)),
  ]);
  image.setNumbers(0, [
    tree.groupCount + 1,
    Math.ceil(memoBits / 8),
    Number(anchored),
    literal?.bytes.length ?? 0,
    ...(literal?.rare ?? [0, 0]),
    probes[1]?.offset ?? 0,
    probes[2]?.offset ?? 0,
    dfa?.start ?? 0,
    dfa?.firstAccepting ?? 0,
    0,
    ...image.addRelocations(),
  ]);
  return image.bytes();
}

/** 32-bit fields. A place is a field's index. */
class ProgramImage {
  readonly #fields: number[] = [];
  readonly #relocations: number[] = [];
  readonly #sets = new Map<string, number>();

  constructor(headerFields: number) {
    this.reserve(headerFields);
  }

  reserve(count: number): number {
    return this.#append(new Uint32Array(count));
  }

  setNumbers(place: number, numbers: number[]): void {
    numbers.forEach((number, index) => (this.#fields[place + index] = number));
  }

  setAddresses(place: number, targets: (number | undefined)[]): void {
    targets.forEach((target, index) => {
      if (target === undefined) return;
      this.#fields[place + index] = target * FIELD_BYTES;
      this.#relocations.push((place + index) * FIELD_BYTES);
    });
  }

  addBytes(bytes: Uint8Array): number {
    const fields = new Uint32Array(Math.ceil(bytes.length / FIELD_BYTES));
    new Uint8Array(fields.buffer).set(bytes);
    return this.#append(fields);
  }

  /** See wasm/regex/character-set.ts. */
  addSet(set: CodePoints | undefined): number | undefined {
    if (set === undefined) return undefined;
    const key = set.join();
    if (!this.#sets.has(key)) {
      const table = new Uint8Array(NIBBLE_VALUES);
      for (let byte = 0; byte <= LAST_ASCII; byte++) {
        if (includes(set, byte)) table[byte % NIBBLE_VALUES]! |= 1 << Math.floor(byte / NIBBLE_VALUES);
      }
      const ranges = intersection(set, BEYOND_ASCII);
      const hasAll = intersection(complement(set), BEYOND_ASCII).length === 0;
      this.#sets.set(key, this.addBytes(table));
      this.#append([hasAll ? ALL_LANES : 0, ranges.length, ...ranges.flat()]);
    }
    return this.#sets.get(key);
  }

  addRelocations(): [offset: number, count: number] {
    return [this.#append(this.#relocations) * FIELD_BYTES, this.#relocations.length];
  }

  bytes(): Uint8Array {
    return new Uint8Array(Uint32Array.from(this.#fields).buffer);
  }

  #append(fields: Iterable<number>): number {
    const place = this.#fields.length;
    for (const field of fields) this.#fields.push(field);
    return place;
  }
}
