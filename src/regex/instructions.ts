// Turns a syntax tree into a graph of instructions, from the last to the first.
//
// A loop must not go round without consuming anything. In place of a check at run time, which would make the outcome at
// an instruction and a position depend on the way there, each node is emitted with two continuations: one for when the
// loop's turn is still empty, and one for when it is not.
import { Anchor, Opcode } from '../../wasm/regex/abi.js';
import { MAX_REGEX_INSTRUCTIONS } from '../limits.js';
import type { CodePoints } from './code-points.js';
import {
  canBeEmpty,
  descendantsOf,
  literalOf,
  RegexError,
  type RegexNode,
  type RegexTree,
  type Repeat,
  spineOf,
} from './tree.js';

/** No text has so many characters, so a higher bound is none. */
const MAX_COUNT = 2 ** 31 - 1;

export interface RegexInstruction {
  opcode: Opcode;
  count?: number;
  next?: RegexInstruction;
  other?: RegexInstruction;
  set?: CodePoints;
  literal?: string;
  possessive?: boolean;
  /** The outcome from here on depends on the position alone, and a failure is never asked for again. */
  memoizable?: boolean;
}

type Continuations = readonly [ifEmpty: RegexInstruction, ifConsumed: RegexInstruction];

interface EmitContext {
  backward: boolean;
  /** Every match passes here exactly once. */
  certain: boolean;
  memoizable: boolean;
}

export class InstructionGraph {
  readonly all: RegexInstruction[] = [];
  readonly entry: RegexInstruction;
  readonly hasBackreferences: boolean;
  readonly #javascript: boolean;
  readonly #captured: Set<number>;
  /** Lookaheads straight after `^`, which run once for a text. */
  readonly #runOnce = new Set<RegexNode>();
  readonly #match = this.#add({ opcode: Opcode.Match });
  readonly #fail = this.#add({ opcode: Opcode.Fail });

  constructor({ root, syntax }: RegexTree, wantedGroups: number[], { backward } = { backward: false }) {
    const referenced = descendantsOf(root).flatMap((node) => (node.kind === 'backreference' ? [node.index] : []));
    this.hasBackreferences = referenced.length > 0;
    this.#javascript = syntax === 'javascript';
    this.#captured = new Set([...wantedGroups, ...referenced]);
    for (const node of isAnchored(root) ? spineOf(root).slice(1) : []) {
      if (node.kind !== 'lookaround' || node.behind) break;
      this.#runOnce.add(node);
    }
    const context = { backward, certain: !this.hasBackreferences, memoizable: !this.hasBackreferences };
    this.entry = this.#emit(root, both(this.#match), context);
  }

  #add(instruction: RegexInstruction): RegexInstruction {
    if (this.all.push(instruction) <= MAX_REGEX_INSTRUCTIONS) return instruction;
    throw new RegexError(
      `it needs more than ${MAX_REGEX_INSTRUCTIONS} instructions once its repetitions are written out`,
    );
  }

  #emit(node: RegexNode, after: Continuations, context: EmitContext): RegexInstruction {
    const [ifEmpty, ifConsumed] = after;
    switch (node.kind) {
      case 'character': {
        const literal = literalOf(node);
        if (context.backward) return this.#add({ opcode: Opcode.CharacterBefore, set: node.set, next: ifConsumed });
        if (literal !== undefined) return this.#add({ opcode: Opcode.Literal, literal, next: ifConsumed });
        return this.#add({ opcode: Opcode.Characters, set: node.set, count: 1, next: ifConsumed });
      }
      case 'sequence':
        return this.#sequence(node.items, after, context);
      case 'alternation':
        return node.items
          .map((item) => this.#emit(item, after, { ...context, certain: false }))
          .reduceRight((other, next) => this.#split(next, other, context));
      case 'group':
        return this.#group(node.index, node.body, after, context);
      case 'anchor':
        return this.#add({ opcode: Opcode.Assert, count: node.anchor, set: node.set, next: ifEmpty });
      case 'lookaround': {
        const memoizable = context.memoizable && this.#runOnce.has(node);
        if (!this.#javascript && !memoizable) refuseUnbounded(node.body, node.behind ? 'lookbehind' : 'lookahead');
        const other = this.#emit(node.body, both(this.#match), { backward: node.behind, certain: false, memoizable });
        return this.#add({ opcode: Opcode.Lookaround, count: Number(node.negated), other, next: ifEmpty });
      }
      case 'backreference': {
        const opcode = context.backward ? Opcode.BackreferenceBefore : Opcode.Backreference;
        return this.#add({ opcode, count: node.index, next: ifConsumed, other: ifEmpty });
      }
      case 'repeat':
        return this.#repeat({ ...node, max: node.max > MAX_COUNT ? Infinity : node.max }, after, context);
    }
  }

  /** The continuations that lead through a node. */
  #through(node: RegexNode, after: Continuations, emit: (after: Continuations) => RegexInstruction): Continuations {
    const consumed = emit(both(after[1]));
    return after[0] === after[1] || !canBeEmpty(node) ? both(consumed) : [emit(after), consumed];
  }

  #sequence(items: RegexNode[], last: Continuations, context: EmitContext): RegexInstruction {
    let after = last;
    let open: RegexInstruction | undefined;
    for (const item of context.backward ? items : items.toReversed()) {
      const literal = context.backward ? undefined : literalOf(item);
      if (open && literal !== undefined) {
        open.literal = literal + open.literal!;
        continue;
      }
      after = this.#through(item, after, (next) => this.#emit(item, next, context));
      open = literal === undefined ? undefined : after[1];
    }
    return after[0];
  }

  #group(index: number, body: RegexNode, after: Continuations, context: EmitContext): RegexInstruction {
    if (!this.#captured.has(index)) return this.#emit(body, after, context);
    const opcode = context.certain ? Opcode.Save : Opcode.SaveUndoably;
    const save = (isEnd: boolean, next: RegexInstruction): RegexInstruction =>
      this.#add({ opcode, count: 2 * index + Number(isEnd !== context.backward), next });
    const closing = save(true, after[1]);
    return save(false, this.#emit(body, [after[0] === after[1] ? closing : save(true, after[0]), closing], context));
  }

  #split(next: RegexInstruction, other: RegexInstruction, { memoizable }: EmitContext): RegexInstruction {
    return this.#add({ opcode: Opcode.Split, next, other, memoizable });
  }

  #repeat(node: Repeat, after: Continuations, outer: EmitContext): RegexInstruction {
    const { body, min, max, mode } = node;
    const context = { ...outer, certain: false };
    if (max === 0) return after[0];
    if (body.kind === 'character' && !context.backward && (mode !== 'lazy' || max === Infinity)) {
      return this.#run(node, body.set, after, context);
    }
    if (min > MAX_REGEX_INSTRUCTIONS)
      throw new RegexError(`it repeats a group more than ${MAX_REGEX_INSTRUCTIONS} times`);
    const turn = (next: Continuations): RegexInstruction => this.#turn(body, next, context);
    // JavaScript rejects an optional turn that is empty. Java accepts it and leaves the loop.
    const optional = (again: RegexInstruction, exit: RegexInstruction): RegexInstruction =>
      turn([this.#javascript ? this.#fail : exit, again]);
    const choice = (more: RegexInstruction, exit: RegexInstruction): Partial<RegexInstruction> =>
      mode === 'lazy' ? { next: exit, other: more } : { next: more, other: exit };
    const choose = (again: RegexInstruction, exit: RegexInstruction): RegexInstruction =>
      Object.assign(this.#split(exit, exit, context), choice(optional(again, exit), exit));

    let rest = after;
    let required = min;
    if (max > min) {
      let again = after[1];
      let first: RegexInstruction;
      if (max === Infinity) {
        again = first = this.#split(again, again, context);
        const more = optional(again, after[1]);
        Object.assign(again, choice(more, after[1]));
        // The last required turn can share the loop's instructions.
        if (min > 0 && !canBeEmpty(body)) [first, required] = [more, min - 1];
      } else {
        for (let count = min + 1; count < max; count++) again = choose(again, after[1]);
        first = choose(again, after[1]);
      }
      rest = after[0] === after[1] || !canBeEmpty(node) ? both(first) : [choose(again, after[0]), first];
    }
    for (; required > 0; required--) rest = this.#through(body, rest, turn);
    return rest[0];
  }

  #turn(body: RegexNode, after: Continuations, context: EmitContext): RegexInstruction {
    let next = this.#emit(body, after, context);
    for (const node of this.#javascript ? descendantsOf(body) : []) {
      if (node.kind !== 'group' || !this.#captured.has(node.index)) continue;
      next = this.#add({ opcode: Opcode.Clear, count: 2 * node.index + 1, next });
      // A backreference inside a lookbehind meets the end of a group before its start.
      if (this.hasBackreferences) next = this.#add({ opcode: Opcode.Clear, count: 2 * node.index, next });
    }
    return next;
  }

  /** A repetition of one character class, which the kernel does 16 bytes at a time. */
  #run(node: Repeat, set: CodePoints, [ifEmpty, next]: Continuations, context: EmitContext): RegexInstruction {
    const { min, max, mode, body } = node;
    if (min === 0 && ifEmpty !== next) {
      const some = this.#run({ ...node, min: 1 }, set, both(next), context);
      if (mode === 'lazy') return this.#split(ifEmpty, some, context);
      const atRunEnd: RegexNode = { kind: 'lookaround', behind: false, negated: true, body };
      return this.#split(some, mode === 'greedy' ? ifEmpty : this.#emit(atRunEnd, both(ifEmpty), context), context);
    }
    const shared = { set, next, possessive: mode === 'possessive', memoizable: context.memoizable };
    const opcode = max < Infinity ? Opcode.UpTo : mode === 'lazy' ? Opcode.Lazy : Opcode.Greedy;
    const inRun = opcode === Opcode.Greedy ? Math.min(min, 1) : 0;
    const rest = max === min ? next : this.#add({ ...shared, opcode, count: max < Infinity ? max - min : inRun });
    if (min === inRun) return rest;
    return this.#add({ opcode: Opcode.Characters, set, count: Math.min(min - inRun, MAX_COUNT), next: rest });
  }
}

export function isAnchored(root: RegexNode): boolean {
  const [first] = spineOf(root);
  if (first?.kind === 'alternation') return first.items.every(isAnchored);
  return first?.kind === 'anchor' && first.anchor === Anchor.TextStart;
}

function both(instruction: RegexInstruction): Continuations {
  return [instruction, instruction];
}

function refuseUnbounded(body: RegexNode, name: string): void {
  if (!descendantsOf(body).some((node) => node.kind === 'repeat' && node.max === Infinity)) return;
  throw new RegexError(`a ${name} with * or + in it cannot be matched in linear time`);
}
