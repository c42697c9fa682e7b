import { FanfoldError } from '../errors.js';
import { TRANSFORMS } from '../flag-functions.js';
import { PATH_FIELD, type PathFields } from '../storage/listing/path-fields.js';
import { didYouMean } from '../suggest.js';
import type { Dialect } from './dialect.js';

const LISTED_FIELDS = 60;
const MAX_CACHED_NAMES = 10_000;

/** Ever looser ways to compare names. The first that finds any field decides. */
const SPELLINGS: ((name: string) => string)[] = [
  (name) => name,
  (name) => name.trim().normalize(),
  (name) => name.trim().normalize().toLowerCase(),
  (name) =>
    name
      .normalize()
      .toLowerCase()
      .replace(/[\s_\-():#\u200b]/g, '') || name,
  // Athena names a cost report's `lineItem/UnblendedCost` `line_item_unblended_cost`.
  (name) => name.toLowerCase().replace(/[\s_\-():#/.]/g, '') || name,
];

/** A job asks about the same names for each of its files. */
const spellingsOfNames = new Map<string, string[]>();

function spelled(name: string, way: number): string {
  let spellings = spellingsOfNames.get(name);
  if (spellings === undefined) {
    if (spellingsOfNames.size >= MAX_CACHED_NAMES) spellingsOfNames.clear();
    spellingsOfNames.set(name, (spellings = []));
  }
  return (spellings[way] ??= SPELLINGS[way]!(name));
}

/** The fields that `name` fits most closely. */
export function matchingFields({ fields, aliases }: Pick<Dialect, 'fields' | 'aliases'>, name: string): string[] {
  for (let way = 0; way < SPELLINGS.length; way++) {
    const wanted = spelled(name, way);
    const aliased: string[] = [];
    for (const [alias, targets] of aliases ?? []) if (spelled(alias, way) === wanted) aliased.push(...targets);
    const matches = fields.filter((field) => spelled(field, way) === wanted || aliased.includes(field));
    if (matches.length > 0) return matches;
  }
  return [];
}

/** The field names of the last path that was asked about, and which of them each wanted name matched. */
let lastPath = { fields: [] as string[], matches: new Map<string, string | undefined>() };

/** The value that a path gives the field. Undefined if it gives none. */
export function pathFieldOf(path: PathFields, name: string): string | null | undefined {
  if (path.has(name)) return path.get(name);
  // Most paths have nothing but themselves, and most others the fields of the one before.
  if (path.size === 1 && path.has(PATH_FIELD)) return undefined;
  const fields = [...path.keys()];
  const isAsBefore =
    fields.length === lastPath.fields.length && fields.every((field, at) => field === lastPath.fields[at]);
  if (!isAsBefore) lastPath = { fields, matches: new Map() };
  const { matches } = lastPath;
  if (matches.size >= MAX_CACHED_NAMES) matches.clear();
  if (!matches.has(name)) matches.set(name, matchingFields({ fields }, name)[0]);
  const match = matches.get(name);
  return match === undefined ? undefined : path.get(match);
}

/** The index in `dialect.fields` of the field that the user means by `name`. */
export function resolveField(
  dialect: Pick<Dialect, 'format' | 'fields' | 'aliases'>,
  name: string,
  fileName: string,
  hint?: string,
): number {
  const { fields } = dialect;
  const matches = matchingFields(dialect, name);
  if (matches.length === 1) return fields.indexOf(matches[0]!);
  if (matches.length > 1) {
    throw new FanfoldError('input', `${fileName} has more than one field named ${JSON.stringify(name)}`, {
      hint: `Name the one you mean of these duplicates: ${listed(matches)}.`,
    });
  }
  throw new FanfoldError(
    'input',
    `unknown field ${JSON.stringify(name)} in ${fileName}, which has: ${listed(fields)}`,
    {
      hint:
        hint === undefined
          ? unknownFieldHint(dialect, name)
          : [didYouMean(name, fields), hint].filter(Boolean).join(' '),
    },
  );
}

function listed(names: string[]): string {
  const shown = names
    .slice(0, LISTED_FIELDS)
    .map((name) => (/^[^\s,"\p{C}]+$/u.test(name) ? name : JSON.stringify(name)));
  return shown.join(', ') + (names.length > shown.length ? ` and ${names.length - shown.length} more` : '');
}

function unknownFieldHint({ format, fields }: Pick<Dialect, 'format' | 'fields'>, name: string): string {
  if (format !== 'parquet' && (name === 'line' || name === 'word'))
    return `To read it as ${name}s, give --format ${name}s.`;
  const suggestion = didYouMean(name, fields);
  const [, called, argument = ''] = /^(\w+)\((.+)\)$/.exec(name) ?? [];
  // In `horu(time)` the function is misspelt, and in `cs(Hots)` the field.
  if (called !== undefined && (fields.includes(argument) || (suggestion === undefined && format !== 'cloudfront'))) {
    return `There is no function ${called}. ${didYouMean(called, TRANSFORMS) ?? `The functions are ${TRANSFORMS.join(', ')}.`}`;
  }
  if (name.includes(',') && format !== 'lines' && !fields.some((field) => field.includes(','))) {
    return 'For several fields, repeat the flag, as in --by a --by b.';
  }
  if (suggestion !== undefined) return suggestion;
  if (format === 'lines') {
    return 'It was read as lines. Give a table with no header its --columns; else try --format, --log-format, --delimiter or --pattern.';
  }
  if (format === 'access-log') return "If its lines have other fields, give the server's own --log-format.";
  const header = format === 'csv' || format === 'tsv' ? ' If it has no header, name its columns with --columns.' : '';
  return `"fanfold peek" shows how the file is read.${header}`;
}
