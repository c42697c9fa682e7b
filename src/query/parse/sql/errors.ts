import { FanfoldError } from '../../../errors.js';
import type { Place } from './syntax.js';

/** A long line is shown this far on either side of the fault. */
const CONTEXT_CHARACTERS = 60;

/** A fault at a place in the query. `pointingErrors` shows the place to the user. */
export class SqlError extends Error {
  readonly place: Place;
  readonly hint?: string;

  constructor(place: Place, message: string, hint?: string) {
    super(message);
    this.place = place;
    this.hint = hint;
  }
}

export function unsupported(place: Place, feature: string, hint?: string): SqlError {
  return new SqlError(place, `${feature} is not supported`, hint ?? 'docs/sql.md lists what is.');
}

/** Turns a `SqlError` into a usage error that shows its line, with carets under the place. Others pass through. */
export function pointedError(source: string, error: unknown): unknown {
  if (!(error instanceof SqlError)) return error;
  const { start, end } = error.place;
  const lines = source.slice(0, start).split('\n');
  const lineStart = lines.at(-1)!;
  const [lineRest = ''] = source.slice(start).split(/\r?\n/, 1);
  const before = `${lineStart.length > CONTEXT_CHARACTERS ? '…' : ''}${lineStart.slice(-CONTEXT_CHARACTERS)}`;
  const after = lineRest.slice(0, CONTEXT_CHARACTERS);
  const shown = [...`${before}${after}${lineRest.length > after.length ? '…' : ''}`]
    .map((character) => (character < ' ' ? ' ' : character))
    .join('');
  const carets = ' '.repeat([...before].length) + '^'.repeat(Math.max(1, [...after.slice(0, end - start)].length));
  const position = `line ${lines.length}, column ${[...lineStart].length + 1}`;
  return new FanfoldError('usage', `bad query at ${position}: ${error.message}\n  ${shown}\n  ${carets}`, {
    hint: error.hint ?? 'docs/sql.md describes the dialect.',
  });
}
