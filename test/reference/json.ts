// JSON records. `JSON.parse` judges what is valid; a walk over the tokens then finds values as they were written.
import type { Dialect } from '../../src/input/dialect.js';
import { decode, type Fields, MARK, type Scan, withoutMark } from './scanners.js';

const TOKEN = /"(?:[^"\\]|\\[^])*"|[{}[\]:,]|[^ \t\r\n{}[\]:,"]+|"/g;
const trimStart = (text: string) => text.replace(/^[ \t\r\n]+/, '');

/** The valid object that `text` begins with. */
function leadingObject(text: string): string | undefined {
  if (!text.startsWith('{')) return undefined;
  let depth = 0;
  for (const token of text.matchAll(TOKEN)) {
    depth += Number(token[0] === '{') - Number(token[0] === '}');
    if (depth > 0) continue;
    const object = text.slice(0, token.index + 1);
    try {
      JSON.parse(object);
      return object;
    } catch {
      return undefined;
    }
  }
  return undefined;
}

/** It begins with a brace that some bracket closes, outside strings. */
function isBalanced(text: string): boolean {
  let depth = 0;
  const outside = text.replace(/\\[\\"]/g, '..').replace(/"[^"]*(?:"|$)/g, '');
  return (
    text.startsWith('{') &&
    [...outside].some((byte) => (depth += Number('{['.includes(byte)) - Number(']}'.includes(byte))) === 0)
  );
}

export function scanJsonLines(text: string, dialect: Dialect): Scan {
  const result: Scan = { records: [], malformed: 0 };
  for (const line of text.split(dialect.newline)) {
    for (let rest = trimStart(withoutMark(line.replace(/^\0+/, ''))); rest !== '';) {
      const object = leadingObject(rest);
      // Whether such a line is a record depends on which fields are read. Any other fault is malformed for every query.
      if (object === undefined && isBalanced(rest)) result.damaged = true;
      rest = trimStart(rest.slice(object?.length));
      if (object === undefined || (rest !== '' && !rest.startsWith('{'))) {
        result.malformed++;
        break;
      }
      result.records.push(fieldsOf(object, dialect));
    }
  }
  return result;
}

export function scanJsonStream(text: string, dialect: Dialect): Scan {
  const records = [];
  let inArray = false;
  for (let at = 0; at < text.length;) {
    if (text[at] === ']' || (text[at] === '[' && !inArray)) inArray = text[at++] === '[';
    else if (/[ \t-\r,\0]/.test(text[at]!)) at++;
    else if (text.startsWith(MARK, at)) at += MARK.length;
    else {
      const object = leadingObject(text.slice(at));
      if (object === undefined) return { records, malformed: 1, damaged: true };
      records.push(fieldsOf(object, dialect));
      at += object.length;
    }
  }
  return { records, malformed: Number(inArray) };
}

/** Of several values under one dotted path the shallowest counts, and of those the last. */
function fieldsOf(object: string, dialect: Dialect): Fields {
  const tokens = [...object.matchAll(TOKEN)];
  const found = new Map<string, { depth: number; written: string }>();
  let next = 0;
  const walk = (path: string[] | undefined) => {
    const first = tokens[next++]!;
    if (first[0] === '{' || first[0] === '[') {
      while (tokens[next]![0] !== '}' && tokens[next]![0] !== ']') {
        if (tokens[next]![0] === ',') next++;
        if (first[0] === '[') {
          walk(undefined);
        } else {
          const key: string = JSON.parse(decode(tokens[next]![0], dialect));
          next += 2;
          walk(path && [...path, key]);
        }
      }
      next++;
    }
    const last = tokens[next - 1]!;
    if (!path?.length || path.length > (found.get(path.join('.'))?.depth ?? Infinity)) return;
    found.set(path.join('.'), { depth: path.length, written: object.slice(first.index, last.index + last[0].length) });
  };
  walk([]);
  return (name) => {
    const written = decode(found.get(name)?.written ?? 'null', dialect);
    return written === 'null' || written.startsWith('"') ? JSON.parse(written) : written;
  };
}
