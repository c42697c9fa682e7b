import { FanfoldError } from '../../errors.js';
import { Accumulator } from './accumulator.js';
import { copyState, type AccumulatorKind } from './kind.js';
import { classNameOf, differentKinds, unreadable } from './misuse.js';
import { shortText } from './short-text.js';

/** What the built-in accumulators share. Each adds its own `add` to a kind, which does the rest. */
export abstract class BuiltinAccumulator<Input, Output, State = unknown> extends Accumulator<Input, Output> {
  /** @internal */
  readonly kind: AccumulatorKind<State, Output>;
  /** @internal */
  state: State;
  /** @internal What messages call it, once it belongs to a job. It cannot be read from then on. */
  label: string | undefined = undefined;

  /** @internal */
  constructor(kind: AccumulatorKind<State, Output>) {
    super();
    this.kind = kind;
    this.state = kind.zero();
  }

  get value(): Output {
    return this.kind.present(this.readableState());
  }

  isZero(): boolean {
    return this.kind.isZero(this.state);
  }

  copy(): this {
    return this.holding(copyState(this.kind, this.state));
  }

  override copyAndReset(): this {
    return this.holding(this.kind.zero());
  }

  reset(): void {
    this.state = this.kind.zero();
  }

  merge(other: this): void {
    const otherKind = other instanceof BuiltinAccumulator ? other.kind.name : classNameOf(other);
    if (otherKind !== this.kind.name) throw differentKinds(this.label ?? 'an accumulator', this.kind.name, otherKind);
    this.state = this.kind.combine(this.state, copyState(other.kind, other.state));
  }

  /** @internal Another of the same kind, which belongs to no job. */
  holding(state: State): this {
    return Object.assign(Object.create(Object.getPrototypeOf(this) as object) as this, this, {
      state,
      label: undefined,
    });
  }

  /** @internal */
  protected readableState(): State {
    if (this.label !== undefined) throw unreadable(this.label);
    return this.state;
  }

  /** @internal Three arguments are let pass, since an array's `forEach` gives them. */
  protected secondArgumentRefusal(): FanfoldError {
    const label = this.label ?? `a ${this.kind.name} accumulator`;
    return new FanfoldError('user-code', `${label} takes one value at a time, but add() was given two`);
  }

  /** @internal */
  protected refusal(input: unknown, wanted: string): FanfoldError {
    const label = this.label ?? `a ${this.kind.name} accumulator`;
    return new FanfoldError('user-code', `${label} takes ${wanted}, but was given ${shortText(input)}`, {
      hint: typeof input === 'string' ? 'Fields of text formats are text: convert them with Number().' : undefined,
    });
  }
}
