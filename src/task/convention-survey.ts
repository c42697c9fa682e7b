// Has the kernel check the decimal separator and date order of each field that is read as a number or a time.
import { DateOrder, DecimalSeparator } from '../../wasm/core/abi.js';
import { Observation, Survey } from '../../wasm/core/evidence-abi.js';
import { assumptionDoubt } from '../evidence/assumptions.js';
import { mergeConventions } from '../evidence/merge.js';
import type { Dialect, SeparatorGuess } from '../input/dialect.js';
import { matchingFields } from '../input/fields.js';
import type { ReadOptions } from '../input/options.js';
import { guessSeparator, separatorInHead } from '../input/separator-guess.js';
import type { Address } from '../kernel/exports.js';
import type { Fields } from '../kernel/fields.js';
import type { Kernel } from '../kernel/kernel.js';
import { dateOrderCode, separatorCode } from '../kernel/values.js';
import type {
  AssumedConvention,
  ColumnCorrection,
  ColumnEvidence,
  ConventionEvidence,
  ConventionTopic,
  Doubt,
  Example,
  FileCorrection,
  Severity,
} from '../protocol/evidence.js';

/** Stands for a choice where a date was left as text for want of one. */
const NO_CHOICE = 'none';
const KINDS = { decimal: 'number', dateOrder: 'date' };

/** What the driver has learnt from an earlier scan, as far as it concerns one file. */
export interface KnownCorrections {
  file?: FileCorrection;
  columns: ColumnCorrection[];
}

export class ConventionSurvey {
  conventions: ConventionEvidence[] = [];
  readonly #guesses = new Map<string, SeparatorGuess>();
  readonly #shortYears = new Map<string, Example>();
  /** Those that no flag settles, each with what the file's head suggests. */
  readonly #assumed: (AssumedConvention & { inHead?: string })[] = [];

  /** The fields have been placed for the file. */
  constructor(
    private readonly kernel: Kernel,
    private readonly fields: Fields,
    private readonly dialect: Dialect,
    read: ReadOptions,
    corrections: KnownCorrections,
  ) {
    for (const [name, field] of fields.scanned) {
      const [isNumber, isTime] = [fields.numeric.has(name), fields.temporal.has(name)];
      if (isNumber || isTime || fields.assumed.some((each) => each.field === name))
        this.#begin(name, field, read, corrections);
    }
  }

  observe(kind: Observation, field: string, example: Example, detail: number): void {
    if (kind === Observation.ShortYear) return void this.#shortYears.set(field, example);
    const isNumber = kind === Observation.SeparatorProof || kind === Observation.AmbiguousNumber;
    const topic = isNumber ? 'decimal' : 'dateOrder';
    const choice = isNumber ? separatorNamed(detail) : orderNamed(detail);
    const found: ConventionEvidence = { field, topic, used: [choice] };
    if (kind === Observation.SeparatorProof || kind === Observation.OrderProof) {
      found.proof = { choice, text: example.text };
    } else if (isNumber) {
      const guess = this.#guesses.get(field)!;
      found.ambiguous = { ...example, choice, severity: severityOf(example.text, guess), supported: guess.isFirm };
    } else if (choice !== NO_CHOICE) {
      found.ambiguous = { ...example, choice, severity: 'stop' };
    }
    this.conventions = mergeConventions(this.conventions, [found]);
  }

  /** What the dates with years of two digits showed. */
  shortYears(file: string): Pick<ColumnEvidence, 'field' | 'shortYears'>[] {
    return [...this.#shortYears].map(([field, example]) => {
      const parts = (last: boolean): number => this.kernel.call.shortYearParts(this.fields.field(field), last);
      return { field, shortYears: { first: parts(false), last: parts(true), example: { ...example, file } } };
    });
  }

  /** Where the file is not written as the casts after the scan assume. */
  doubts(file: string): Doubt[] {
    return this.#assumed.flatMap(({ inHead, ...assumed }) => {
      const found = this.conventions.find(({ field, topic }) => field === assumed.field && topic === assumed.topic);
      const choice = found?.proof?.choice ?? inHead;
      return choice === undefined || choice === assumed.choice ? [] : [assumptionDoubt(file, assumed, choice)];
    });
  }

  #begin(name: string, field: Address, read: ReadOptions, corrections: KnownCorrections): void {
    const { dialect, fields, kernel } = this;
    const column = dialect.fields.indexOf(matchingFields(dialect, name)[0]!);
    const profile = read.pattern === undefined ? dialect.profiles?.[column] : undefined;
    const guess = profile?.guess ?? guessSeparator();
    this.#guesses.set(name, guess);
    const isAbout = (topic: ConventionTopic) => (known: { field: string; topic: ConventionTopic }) =>
      known.field === name && known.topic === topic;
    /** The choice that overrides the head's, if any. */
    const settle = (topic: ConventionTopic, inHead?: string, text?: string, isFirm?: boolean): string | undefined => {
      const corrected = corrections.file?.conventions?.find(isAbout(topic));
      const proof = corrected ?? (text === undefined ? undefined : { choice: inHead!, text });
      if (proof)
        this.conventions.push({
          field: name,
          topic,
          proof: { choice: proof.choice, text: proof.text },
          used: [proof.choice],
        });
      return corrected?.choice ?? (inHead || isFirm ? undefined : corrections.columns.find(isAbout(topic))?.choice);
    };

    // Sorted text, such as an IP address, may look like a number by chance. It is checked only if most of its head does.
    const assumed = fields.assumed.filter(
      ({ field, topic, isMixed }) => field === name && !read[topic] && (!isMixed || profile?.kind === KINDS[topic]),
    );
    const ofHead = { decimal: separatorInHead(dialect, column), dateOrder: dialect.dateOrders[column] };
    this.#assumed.push(...assumed.map((each) => ({ ...each, inHead: ofHead[each.topic] })));
    const isOrderAssumed = assumed.some(isAbout('dateOrder'));

    const isNumber = fields.numeric.has(name) || assumed.some(isAbout('decimal'));
    const isTime = fields.temporal.has(name) || isOrderAssumed;
    const decimal = isNumber
      ? settle('decimal', dialect.decimals[column], profile?.decimalProof, guess.isFirm)
      : undefined;
    const order = isTime ? settle('dateOrder', dialect.dateOrders[column], profile?.dateProof) : undefined;
    kernel.call.settleField(
      field,
      separatorCode(decimal as ReadOptions['decimal']),
      dateOrderCode(order as ReadOptions['dateOrder']),
    );

    // A field that may be a number or a time is mostly a number, and a look at all its values would be wasted.
    const inAllRecords = fields.temporal.get(name) === 'time' ? Survey.OrderInAllRecords | Survey.ShortYear : 0;
    const ofDates =
      isTime && !read.dateOrder ? Survey.Order | inAllRecords | (profile?.kind === 'date' ? Survey.ShortYear : 0) : 0;
    const likelyOrder = dialect.delimiter === ';' ? DateOrder.DayFirst : DateOrder.MonthFirst;
    kernel.call.beginSurvey(
      field,
      (isNumber ? Survey.Separator : 0) | ofDates | (isOrderAssumed ? Survey.OrderInAllRecords : 0),
      separatorCode(guess.separator),
      likelyOrder,
    );
  }
}

function separatorNamed(code: DecimalSeparator): string {
  return code === DecimalSeparator.Point ? '.' : ',';
}

function orderNamed(code: DateOrder): string {
  return code === DateOrder.Unsettled ? NO_CHOICE : code === DateOrder.DayFirst ? 'dmy' : 'mdy';
}

function severityOf(text: string, { withPoint, withComma, isFirm }: SeparatorGuess): Severity {
  if (text.includes(',')) return withComma;
  // Amounts of money seldom have three decimals.
  const hasCurrency = /[^\d\s.()+\u2212\u2013-]/.test(text);
  return withPoint === 'accept' && hasCurrency && !isFirm ? 'warn' : withPoint;
}
