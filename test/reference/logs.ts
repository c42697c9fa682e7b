// Log lines, cut up with a regular expression for each shape of token.
import type { Dialect } from '../../src/input/dialect.js';
import { resolveField } from '../../src/input/fields.js';
import type { TokenLayer, TokenShape } from '../../src/input/logs/layout.js';
import { decode, isBlank, linesOf, type Scan, withoutMark } from './scanners.js';

const CLOSED: Partial<Record<TokenShape, RegExp[]>> = {
  quoted: [/^"((?:\\.|[^\\])*?)"(?= |$)/s],
  request: [/^"((?:\\.|[^\\])*?)"(?= |$)/s],
  'raw-request': [/^"(.*?)"(?= +(?:\d{3}|-)(?: |$))/s],
  'raw-before-quote': [/^"(.*?)"(?= "| - )/s, /^"(.*)"/s],
  'raw-last': [/^"(.*)"/s],
};

type Layout = Pick<TokenLayer, 'fields' | 'tokens' | 'required'>;

export function scanLog(text: string, dialect: Dialect): Scan {
  const result: Scan = { records: [], malformed: 0 };
  let layout: Layout = dialect.layers![0] as TokenLayer;
  for (const line of linesOf(text, dialect).map((line) => withoutMark(line.replace(/^\0+/, '')))) {
    if (dialect.format === 'cloudfront' && line.startsWith('#')) {
      if (line.startsWith('#Fields:')) layout = declaredLayout(decode(line, dialect));
      continue;
    }
    if (isBlank(line)) continue;
    const { fields, tokens, required } = layout;
    const values = cut(line, layout, dialect.delimiter);
    if (values.length < required) {
      result.malformed++;
      continue;
    }
    result.records.push((name) => {
      const field = fields[resolveField({ ...dialect, fields }, name, 'the log')]!;
      const token = tokens.findIndex(({ names }) => names.includes(field));
      const value = values[token]?.[tokens[token]!.names.indexOf(field)];
      return value === undefined ? null : decode(value, dialect);
    });
  }
  return result;
}

function declaredLayout(line: string): Layout {
  const fields = line.slice('#Fields:'.length).trim().split(/\s+/);
  return { fields, tokens: fields.map((name) => ({ shape: 'bare', names: [name] })), required: fields.length };
}

/** The tokens up to the first that does not fit, each as itself followed by its parts. */
function cut(line: string, { tokens, required }: Layout, delimiter: string): string[][] {
  const values: string[][] = [];
  for (let at = 0; values.length < tokens.length && at <= line.length;) {
    while (delimiter === ' ' && line[at] === ' ') at++;
    const { shape } = tokens[values.length]!;
    const token = readToken(line.slice(at), shape, delimiter, values.length >= required);
    if (!token) break;
    const { value } = token;
    values.push(shape === 'date-and-clock' ? [value, ...pairIn(value, delimiter)!.slice(1)] : withParts(value, shape));
    at += token.length + 1;
  }
  return values;
}

function pairIn(text: string, delimiter: string) {
  return (delimiter === ' ' ? /^([^ ]*) +([^ ]*)/ : /^([^\t]*)\t([^\t]*)/).exec(text);
}

function readToken(rest: string, shape: TokenShape, delimiter: string, optional: boolean) {
  const closers = CLOSED[shape];
  if (closers && rest.startsWith('"')) {
    const match =
      closers.map((pattern) => pattern.exec(rest)).find(Boolean) ?? (optional ? [rest, rest.slice(1)] : undefined);
    const escaped = shape === 'quoted' || shape === 'request';
    return match && { length: match[0]!.length, value: escaped ? match[1]!.replace(/\\(["\\])/g, '$1') : match[1]! };
  }
  if (shape === 'bracketed') {
    const match = /^\[([^\]]*)\](?= |$)/.exec(rest);
    return match && { length: match[0].length, value: match[1]! };
  }
  if (shape === 'date-and-clock') {
    const match = pairIn(rest, delimiter);
    return match && { length: match[0].length, value: match[0] };
  }
  if (shape === 'before-bracket') {
    const [before = ''] = rest.split(' [');
    return /^\[\d/.test(rest) ? { length: -1, value: '' } : { length: before.length, value: before.replace(/ +$/, '') };
  }
  const value = rest.split(delimiter)[0]!;
  if (shape === 'status' && !/^(?:\d{3}|-)$/.test(value)) return undefined;
  return { length: value.length, value: shape === 'duration' && value === '-1' ? '-' : value };
}

function withParts(value: string, shape: TokenShape): string[] {
  if (shape === 'address') return /^(.*):(.*)$/s.exec(value) ?? [value, value, '-'];
  if (shape !== 'request' && shape !== 'raw-request') return [value];
  const [, method, rest] = /^([^ ]*) +(.*?) *$/s.exec(value) ?? [];
  if (method === undefined) return [value, '-', value, '-'];
  const [, target = rest!, protocol = '-'] = /^(.*?) +(HTTP\/[^ ]*|-)$/s.exec(rest!) ?? [];
  return [value, method, target, protocol];
}
