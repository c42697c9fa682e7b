// Finds the array in a JSON document that holds its records.
import type { Evidence } from './dialect.js';
import { SAMPLE_BYTES } from './json-sample.js';
import { CLOUDTRAIL_ROOT, CLOUDWATCH_ROOT } from './logs/aws-json.js';
import { hasPath } from './logs/structure.js';

/** The value of --root that makes each document one record. */
export const NO_ROOT = '.';
/** A page of results may be empty. Only under one of these names is an empty array taken for it. */
const USUAL_ROOTS = ['data', 'items', 'results', 'records', 'rows', 'value', 'values', 'events', 'entries', 'features'];
const MAX_OUTLINE_DEPTH = 32;

export interface RootArray {
  steps: string[];
  /** The offsets in the head of its content. */
  start: number;
  end: number;
  /** The dotted paths within its elements. */
  paths: Set<string>;
  /** The document's members that come before it. */
  envelope: string[];
}

export interface Outline {
  /** The dotted paths that lie in no array. */
  paths: string[];
  /** The first array at each path, outer ones first. */
  arrays: RootArray[];
  /** Another document follows the first. */
  hasMore: boolean;
}

/** `data.items`, also as jq and JSONPath write it. A key that has dots in it is found in the head. */
export function rootSteps(root: string, head: string): string[] {
  if (root.includes('.') && head.includes(JSON.stringify(root))) return [root];
  return root
    .replace(/^\$(?=\.|$)/, '')
    .replace(/\[\*?\]/g, '')
    .split('.')
    .filter((step) => step !== '');
}

/** The keys and arrays of the first document, as far as the head has it. */
export function outlineOf({ text, start, decode }: Evidence): Outline {
  const sample = text.slice(start, start + SAMPLE_BYTES);
  const token = /"([^"\\\r\n]*(?:\\.[^"\\\r\n]*)*)"(\s*:)?|[[\]{}]/g;
  const paths = new Set<string>();
  const members: string[] = [];
  const arrays = new Map<string, RootArray>();
  const open: { steps: string[]; array?: RootArray; isFirst?: boolean }[] = [];
  let key: string | undefined;
  token.lastIndex = Math.max(0, sample.indexOf('{'));
  for (let match; (match = token.exec(sample));) {
    const steps = open.at(-1)?.steps ?? [];
    const inner = key === undefined || open.length > MAX_OUTLINE_DEPTH ? steps : [...steps, key];
    key = match[2] === undefined ? undefined : decode(match[1]!);
    if (key !== undefined) {
      const array = open.findLast((container) => container.array)?.array;
      (array?.paths ?? paths).add([...steps.slice(array?.steps.length), key].join('.'));
      if (open.length === 1) members.push(key);
    } else if (match[0] === '{' || (match[0] === '[' && inner === steps)) {
      open.push({ steps: inner });
    } else if (match[0] === '[') {
      const name = JSON.stringify(inner);
      const isFirst = !arrays.has(name);
      const [from, end] = [start + token.lastIndex, start + sample.length];
      if (isFirst)
        arrays.set(name, { steps: inner, start: from, end, paths: new Set(), envelope: members.slice(0, -1) });
      open.push({ steps: inner, array: arrays.get(name), isFirst });
    } else if (match[0] === '}' || match[0] === ']') {
      const closed = open.pop();
      if (closed?.isFirst) closed.array!.end = start + match.index;
      if (open.length === 0) break;
    }
  }
  const hasMore = open.length === 0 && sample.includes('{', token.lastIndex);
  return { paths: [...paths], arrays: [...arrays.values()].sort((a, b) => a.steps.length - b.steps.length), hasMore };
}

/** The array of one of AWS's wrappers. */
export function wellKnownArray({ arrays, paths }: Outline): RootArray | undefined {
  return arrays.find(({ steps: [key, ...deeper] }) => {
    const isWrapper = key === CLOUDWATCH_ROOT ? paths.includes('messageType') : key === CLOUDTRAIL_ROOT;
    return isWrapper && deeper.length === 0;
  });
}

/**
 * The one array that has the most of the wanted fields, if the documents around it lack those. `outer` is a sample of
 * their paths. Among many documents an absent field may just be a rare one, so there the array must have them all.
 */
export function arrayWith(outline: Outline, wanted: string[], outer: string[]): RootArray | undefined {
  const [own, missing] = [true, false].map((has) => wanted.filter((name) => hasPath(outer, name) === has)) as [
    string[],
    string[],
  ];
  if (missing.length === 0 || (outline.hasMore && own.length > 0)) return undefined;
  const scoreOf = ({ paths }: RootArray): number => wanted.filter((name) => hasPath([...paths], name)).length;
  const candidates = outline.arrays.filter(({ paths, envelope }) => {
    const has = (name: string): boolean => hasPath([...paths], name);
    const isReachable = own.every((name) => has(name) || envelope.includes(name));
    return isReachable && (outline.hasMore ? missing.every(has) : missing.some(has));
  });
  const [best, second] = candidates.toSorted((a, b) => scoreOf(b) - scoreOf(a));
  if (best) {
    const isTie = second && scoreOf(second) === scoreOf(best) && second.steps.length === best.steps.length;
    return isTie ? undefined : best;
  }
  const isEmptyPage = ({ steps, start, end, paths }: RootArray): boolean =>
    paths.size === 0 && end - start < 16 && USUAL_ROOTS.includes(steps.at(-1)!.toLowerCase());
  return outline.hasMore ? undefined : outline.arrays.find(isEmptyPage);
}
