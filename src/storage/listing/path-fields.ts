// The fields that a file's path gives its records: Hive's `key=value` folders, a date from 2026/03/14/, and the path.

export const PATH_FIELD = '$path';
export const DATE_FIELD = 'date';

/** What Hive writes for a null. */
const DEFAULT_PARTITION = '__HIVE_DEFAULT_PARTITION__';
const DATE_AT_END = /(?:^|\/)((?:19|20)\d\d)([/-])(\d\d)\2(\d\d)$/;
const FOLDERS_IN_DATE = 3;

/** Text by name, in the order of the path; null for Hive's default partition. A date is written `2026-03-14`. */
export type PathFields = ReadonlyMap<string, string | null>;

/**
 * False only if no record with these fields can pass the job's filter. For a folder, a field that is missing may
 * still come from a folder below, or from the file itself. A field that is there never changes further down.
 */
export type PathFilter = (known: PathFields) => boolean;

/** Files come in order, so most are in the folder of the one before. */
let last: { folder: string; fields: PathFields } = { folder: '', fields: new Map() };

/** For a file's `name`. `$path` is always there. */
export function pathFields(path: string): PathFields {
  const folder = path.slice(0, path.lastIndexOf('/') + 1);
  if (folder !== last.folder) last = { folder, fields: folderFields(folder) };
  return new Map(last.fields).set(PATH_FIELD, path);
}

/** For a folder's path, with a slash at the end. Where two folders give one field, the outer one wins. */
export function folderFields(folder: string): Map<string, string | null> {
  const fields = new Map<string, string | null>();
  const names = folder.split('/').slice(0, -1);
  for (const [index, name] of names.entries()) {
    const field = partitionField(name) ?? dateField(names.slice(Math.max(0, index + 1 - FOLDERS_IN_DATE), index + 1));
    if (field && field[0] !== PATH_FIELD && !fields.has(field[0])) fields.set(...field);
  }
  return fields;
}

function partitionField(name: string): [string, string | null] | undefined {
  const equals = name.indexOf('=');
  if (equals < 1) return undefined;
  const value = name.slice(equals + 1);
  return [unescapeName(name.slice(0, equals)), value === DEFAULT_PARTITION ? null : unescapeName(value)];
}

function dateField(lastNames: string[]): [string, string] | undefined {
  const [, year, , month, day] = DATE_AT_END.exec(lastNames.join('/')) ?? [];
  if (!year) return undefined;
  const date = `${year}-${month}-${day}`;
  const exists = new Date(Date.UTC(Number(year), Number(month) - 1, Number(day))).toISOString().startsWith(date);
  return exists ? [DATE_FIELD, date] : undefined;
}

/** Hive writes `%XX` for ASCII's special characters, and Arrow for UTF-8 too. Any other `%` is itself. */
function unescapeName(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}
