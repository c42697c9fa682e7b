// Gives a filter to the kernel, as a postfix program.
import { Outcome, Reading, Step } from '../../../wasm/abi.js';
import { isTime } from '../../input/operand.js';
import type { DateOrder } from '../../input/options.js';
import type { Address } from '../../kernel/exports.js';
import type { Fields } from '../../kernel/fields.js';
import type { Kernel } from '../../kernel/kernel.js';
import { orderCode } from '../../kernel/scanner.js';
import { MAX_NUMBER_DIGITS } from '../../limits.js';
import { type Filter, looksLikeIsoDate, looksLikeNumber, parseFilter, type Test } from '../parse/expression.js';
import { filterError } from '../parse/tokens.js';

const OUTCOMES = {
  '=': Outcome.Equal,
  '!=': Outcome.Less | Outcome.Greater,
  '<': Outcome.Less,
  '<=': Outcome.Less | Outcome.Equal,
  '>': Outcome.Greater,
  '>=': Outcome.Greater | Outcome.Equal,
};
const JOINS = { and: Step.And, or: Step.Or, not: Step.Not };

export class FilterWriter {
  #conditions = 0;

  constructor(
    private readonly kernel: Kernel,
    private readonly fields: Fields,
  ) {}

  requireNotNull(field: Address): void {
    this.kernel.call.addStep(Step.IsNull, field, 0, 0, 0);
    this.#join('not');
    this.#endCondition();
  }

  require(source: string, dateOrder: DateOrder | undefined): void {
    const write = (filter: Filter): void => {
      if (filter.kind === 'test') return this.#test(filter, source, dateOrder);
      const parts = filter.kind === 'not' ? [filter.part] : filter.parts;
      parts.forEach((part, index) => {
        write(part);
        if (index > 0 || filter.kind === 'not') this.#join(filter.kind);
      });
    };
    write(parseFilter(source));
    this.#endCondition();
  }

  #endCondition(): void {
    if (this.#conditions++ > 0) this.#join('and');
  }

  #join(kind: keyof typeof JOINS): void {
    this.kernel.call.addStep(JOINS[kind], 0, 0, 0, 0);
  }

  #test({ operand, operator, literal }: Test, source: string, dateOrder: DateOrder | undefined): void {
    const { call } = this.kernel;
    const field = this.fields.operand(operand);
    const text = this.kernel.keep(literal.value);
    if (operator === 'contains' || operator === 'startswith') {
      return call.addStep(operator === 'contains' ? Step.Contains : Step.StartsWith, field, 0, ...text);
    }
    const outcomes = OUTCOMES[operator];
    if (literal.kind === 'null') {
      call.addStep(Step.IsMissing, field, 0, 0, 0);
      if (operator === '!=') this.#join('not');
      return;
    }
    if (literal.kind === 'number') {
      if (call.addNumberStep(field, outcomes, ...text)) return;
      throw filterError(source, literal.at, `this number has more than ${MAX_NUMBER_DIGITS} digits`);
    }

    // Text that only might be a date, such as the version 13.1.10, is equal to nothing but the same text.
    const isEquality = operator === '=' || operator === '!=';
    const doubtful = isEquality && dateOrder === undefined && !looksLikeIsoDate(literal.value) && !isTime(operand);
    const mayBeTime = !doubtful && !looksLikeNumber(literal.value);
    const reading = mayBeTime ? call.addTimeStep(field, outcomes, ...text, orderCode(dateOrder)) : Reading.Other;
    if (reading === Reading.Ambiguous) {
      const hint = 'Write it as year-month-day, or add --date-order dmy or mdy.';
      throw filterError(source, literal.at, 'the day and the month could be either way round', hint);
    }
    if (reading === Reading.Time) return;
    if (literal.kind === 'time' || isTime(operand)) {
      throw filterError(
        source,
        literal.at,
        'this is not a valid time',
        'Write it as 2026-03, 2026-03-04 or 2026-03-04T10:00:00Z.',
      );
    }
    call.addStep(Step.CompareText, field, outcomes, ...text);
  }
}
