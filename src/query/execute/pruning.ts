// Decides, from what is known of some fields, whether any record of a folder, a file or a row group can pass a plan's
// filter. Where the fields that a test reads are constant, the kernel evaluates it as a task would.
import { FanfoldError } from '../../errors.js';
import type { ReadOptions } from '../../input/options.js';
import { Kernel } from '../../kernel/kernel.js';
import type { FactsOf } from '../../parquet/statistics.js';
import { type Expression, literal, operandsOf, withOperands } from '../plan/expression.js';
import type { Plan } from '../plan/plan.js';
import { Compiler } from './compiler.js';
import { ANY_TRUTH, type Truths, truthsWithinBounds } from './pruning-bounds.js';

/** A kernel frees no expression, so it is replaced after this many. */
const EVALUATIONS_PER_KERNEL = 2000;

export class Pruner {
  /** Those that its conditions read. */
  readonly fields: string[];
  readonly #conditions: Expression[];
  readonly #read: ReadOptions;
  readonly #fieldsOf = new Map<Expression, string[] | undefined>();
  /** For each expression, its canonical text by the values of its fields. Undefined if a value was invalid. */
  readonly #values = new Map<Expression, Map<string, string | null | undefined>>();
  #compiler: Compiler | undefined;
  #evaluations = 0;

  /** Uses the filters that come before any other step. */
  constructor({ steps }: Plan, read: ReadOptions) {
    const other = steps.findIndex(({ kind }) => kind !== 'filter');
    const filters = other < 0 ? steps : steps.slice(0, other);
    this.#conditions = filters.map(({ condition }) => condition!);
    this.#read = read;
    this.fields = [...new Set(this.#conditions.flatMap(fieldsIn))];
  }

  mayMatch(factsOf: FactsOf): boolean {
    return this.#conditions.every((condition) => this.#truths(condition, factsOf).mayBeTrue);
  }

  close(): void {
    this.#compiler?.kernel.close();
    this.#compiler = undefined;
    this.#values.clear();
    this.#evaluations = 0;
  }

  #truths(condition: Expression, factsOf: FactsOf): Truths {
    const value = this.#valueOf(condition, factsOf);
    if (value !== undefined) return { mayBeTrue: value === 'true', mayBeFalse: value === 'false' };
    if (condition.kind !== 'call') return ANY_TRUTH;
    const { name, args } = condition;
    if (name !== 'and' && name !== 'or' && name !== 'not') {
      return truthsWithinBounds(condition, factsOf, (expression) => this.#valueOf(expression, factsOf));
    }
    const parts = args.map((part) => this.#truths(part, factsOf));
    if (name === 'not') return { mayBeTrue: parts[0]!.mayBeFalse, mayBeFalse: parts[0]!.mayBeTrue };
    const [ofTrue, ofFalse] = name === 'and' ? (['every', 'some'] as const) : (['some', 'every'] as const);
    return {
      mayBeTrue: parts[ofTrue]((part) => part.mayBeTrue),
      mayBeFalse: parts[ofFalse]((part) => part.mayBeFalse),
    };
  }

  /** Its canonical text, if that is the same for every record. */
  #valueOf(expression: Expression, factsOf: FactsOf): string | null | undefined {
    if (expression.kind === 'literal') return expression.text;
    if (!this.#fieldsOf.has(expression)) {
      this.#fieldsOf.set(expression, readsOnlyFields(expression) ? fieldsIn(expression) : undefined);
    }
    const fields = this.#fieldsOf.get(expression);
    const constants = new Map<string, string | null>();
    for (const name of fields ?? []) {
      const facts = factsOf(name);
      if (facts === undefined || !('constant' in facts)) return undefined;
      constants.set(name, facts.constant);
    }
    if (fields === undefined) return undefined;
    if (this.#evaluations === EVALUATIONS_PER_KERNEL) this.close();
    const known = this.#values.get(expression) ?? this.#values.set(expression, new Map()).get(expression)!;
    const key = JSON.stringify([...constants.values()]);
    if (!known.has(key)) known.set(key, this.#evaluate(withConstants(expression, constants)));
    return known.get(key);
  }

  #evaluate(expression: Expression): string | null | undefined {
    this.#evaluations++;
    this.#compiler ??= new Compiler(new Kernel({ size: 'small' }), this.#read);
    try {
      return this.#compiler.constantText(expression);
    } catch (error) {
      // Such records are read, so that the value is counted and reported as any other invalid one is.
      if (error instanceof FanfoldError && (error.kind === 'usage' || error.kind === 'input')) return undefined;
      throw error;
    }
  }
}

function fieldsIn(expression: Expression): string[] {
  return expression.kind === 'field' ? [expression.name] : [...new Set(operandsOf(expression).flatMap(fieldsIn))];
}

function readsOnlyFields(expression: Expression): boolean {
  return (
    ['field', 'literal', 'call', 'host'].includes(expression.kind) && operandsOf(expression).every(readsOnlyFields)
  );
}

function withConstants(expression: Expression, constants: Map<string, string | null>): Expression {
  if (expression.kind === 'field') return literal('text', constants.get(expression.name) ?? null);
  const operands = operandsOf(expression).map((operand) => withConstants(operand, constants));
  return withOperands(expression, operands);
}
