// Settles the decimal separator or date order of the files that do not prove their own, or says why it cannot.
import type { ColumnCorrection, ColumnEvidence, Doubt } from '../protocol/evidence.js';
import { choiceName, flagFor, placeOf, quoted } from './wording.js';

const AMBIGUITIES = {
  decimal: 'its separator could be a decimal or a thousands separator',
  dateOrder: 'the day and the month could be either way round',
};
const HINTS = {
  decimal: `Name the decimal separator with ${flagFor('decimal', '.')} or ${flagFor('decimal', ',')}`,
  dateOrder: `Add ${flagFor('dateOrder', 'dmy')} or mdy, or ymd if a year of two digits comes first`,
};
/** In the sets of a date's parts: a number that is no day of a month. */
const NO_DAY = 1;

/** Files that are written alike and all prove one choice settle the others. */
export function correctColumn({ proofs, unproven, ...column }: ColumnEvidence): ColumnCorrection[] {
  const [proof] = proofs;
  const misread = unproven.find(({ choice, supported }) => choice !== proof?.choice && !supported);
  if (proofs.length !== 1 || !misread) return [];
  const { source, family, field, topic } = column;
  const { choice, file } = proof!;
  const message =
    `${placeOf(misread.file, misread, field)}: ${quoted(misread)} was read with ${choiceName(misread.choice)}, ` +
    `but ${quoted(proof!)} in ${file} has ${choiceName(choice)}`;
  return [{ source, family, field, topic, choice, cause: { message, hint: `Give ${flagFor(topic, choice)}` } }];
}

/** For a column that needs no correction. */
export function doubtsAboutColumn(column: ColumnEvidence, all: ColumnEvidence[]): Doubt[] {
  const { source, field, topic, proofs, unproven } = column;
  const everyProof = all.flatMap((other) =>
    other.source === source && other.field === field && other.topic === topic ? other.proofs : [],
  );
  const doubts = unproven.flatMap((value): Doubt[] => {
    if (proofs.length === 1 && proofs[0]!.choice === value.choice) return [];
    const place = placeOf(value.file, value, field);
    const hint = HINTS[topic];
    if (value.severity === 'stop')
      return [{ message: `${place}: ${AMBIGUITIES[topic]}: ${quoted(value)}`, hint, fatal: true }];
    const against = everyProof.find(({ choice }) => choice !== value.choice);
    if (value.severity === 'accept' && !against) return [];
    const though = against ? `, though ${against.file} has ${quoted(against)}` : '';
    return [
      {
        message: `${place}: ${quoted(value)} can be read both ways, and was read with ${choiceName(value.choice)}${though}`,
        hint,
      },
    ];
  });
  return [...doubts, ...doubtAboutYears(column)];
}

/** Days vary more than years do. Where neither varies more, the later year is the likelier. */
function doubtAboutYears({ field, shortYears }: ColumnEvidence): Doubt[] {
  if (!shortYears || shortYears.last & NO_DAY) return [];
  const [first, last] = [membersOf(shortYears.first), membersOf(shortYears.last)];
  const isLater = first.length === last.length && first[0]! > last.at(-1)!;
  if (!(shortYears.first & NO_DAY) && last.length <= first.length && !isLater) return [];
  const { example } = shortYears;
  const message = `${placeOf(example.file, example, field)}: dates such as ${quoted(example)} were read with the year last, but it may come first`;
  return [
    {
      message,
      hint: `If it is last, ${flagFor('dateOrder', 'dmy')} says so; if it is first, give ${flagFor('dateOrder', 'ymd')}`,
    },
  ];
}

function membersOf(bits: number): number[] {
  return Array.from({ length: 32 }, (_, bit) => bit).filter((bit) => (bits >>> bit) & 1);
}
