// "Did you mean": the known names that are nearest to a misspelt one.

const MAX_SUGGESTIONS = 3;
/** One edit is forgiven for about every three characters. */
const CHARACTERS_PER_EDIT = 3;
/** A shorter name is a part of too many others. */
const MIN_PART_LENGTH = 3;
/** The distance costs the product of two lengths, and a misread header can hold a whole file. */
const MAX_COMPARED_LENGTH = 200;

/** Up to three names, all equally near. Case, punctuation and accents are ignored. Empty if none is near. */
export function nearestNames(wanted: string, known: Iterable<string>): string[] {
  const scored = [...new Set(known)].map((name) => ({ name, score: scoreOf(wanted, name) }));
  const best = scored.reduce((least, { score }) => Math.min(least, score), Infinity);
  const nearest = scored.filter(({ score }) => score === best && score < Infinity);
  return nearest.slice(0, MAX_SUGGESTIONS).map(({ name }) => name);
}

/** A sentence for a hint, as in `Did you mean "price" or "prize"?`. Undefined if no name is near. */
export function didYouMean(wanted: string, known: Iterable<string>): string | undefined {
  const names = nearestNames(wanted, known).map((name) => JSON.stringify(name));
  const last = names.pop();
  return last && `Did you mean ${names.length > 0 ? `${names.join(', ')} or ` : ''}${last}?`;
}

/** Lower is nearer: the same last part of a dotted path, then typing mistakes, then a name that holds the other. */
function scoreOf(wanted: string, name: string): number {
  if (name === wanted || Math.max(wanted.length, name.length) > MAX_COMPARED_LENGTH) return Infinity;
  const [typed, whole] = [simplified(wanted), simplified(name)];
  if (typed === whole) return 0;
  const allowed = Math.max(1, Math.floor(typed.length / CHARACTERS_PER_EDIT));
  const lastPart = simplified(name.slice(name.lastIndexOf('.') + 1));
  const edits = Math.min(editDistance(typed, whole), editDistance(typed, lastPart) + 0.5);
  if (Math.floor(edits) <= allowed && edits < Math.min(typed.length, whole.length)) return edits;
  const [shorter, longer] = typed.length < whole.length ? [typed, whole] : [whole, typed];
  return shorter.length >= MIN_PART_LENGTH && longer.includes(shorter) ? allowed + 1 : Infinity;
}

function simplified(name: string): string {
  return name
    .normalize('NFD')
    .toLowerCase()
    .replace(/[\u0300-\u036f]|[\s_\-.:#()]/g, '');
}

/** Insertions, deletions, substitutions and swaps of neighbours (the optimal string alignment distance). */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, column) => column)];
  for (let i = 1; i <= a.length; i++) {
    const [row, above] = [[i], rows[i - 1]!];
    for (let j = 1; j <= b.length; j++) {
      const swap = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? rows[i - 2]![j - 2]! + 1 : Infinity;
      row.push(Math.min(above[j]! + 1, row[j - 1]! + 1, above[j - 1]! + Number(a[i - 1] !== b[j - 1]), swap));
    }
    rows.push(row);
  }
  return rows[a.length]![b.length]!;
}
