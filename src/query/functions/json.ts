// Functions of arrays, objects and JSON, all of which are JSON text.
import { JsonKind, JsonStep } from '../../../wasm/expr/options.js';
import { asText, call, choose, compare, type Expression, hostCall, isNull, literal } from '../plan/expression.js';
import { argumentsIn, type CallArguments, type FunctionDefinition, type FunctionTable, ofTexts } from './call.js';
import { ArgumentError, decimal, text, untyped } from './coerce.js';
import { concat, positive, UNLIMITED } from './text.js';
import { inNetwork, isNetwork } from './web.js';

const ANY_KIND = JsonKind.Array | JsonKind.Object | JsonKind.Scalar;
/** Kernel functions whose text is JSON already. */
const JSON_MAKERS = ['compactJson', 'mapElements', 'splitText', 'objectEntries', 'regexpExtractAll', 'regexpSplit'];
const PATH_STEP =
  /\.([^.["*\s]+)|\."((?:[^"\\]|\\.)*)"|\["((?:[^"\\]|\\.)*)"\]|\['([^']*)'\]|\[(-?\d+)\]|\[([\w:$-]+)\]/gy;

function step(json: Expression, key: Expression, flags: number): Expression {
  return call('jsonStep', 'text', [asText(json), asText(key)], flags);
}

/** A string's content, or another value's JSON. */
export function valueOf(json: Expression, kinds = ANY_KIND): Expression {
  return untyped(call('jsonValue', 'text', [json], kinds));
}

export function member(object: Expression, key: string, anyCase: boolean): Expression {
  return valueOf(step(object, text(key), anyCase ? JsonStep.AnyCase : 0));
}

function elementAt(args: CallArguments): Expression {
  const index = args.value(1).type === 'decimal' ? Number(args.literal(1)) : NaN;
  const [whole, delimiter, limit] = argumentsIn(args.value(0), 'splitText') ?? [];
  if (whole && limit === UNLIMITED && index >= 1) return call('splitPart', 'text', [whole, delimiter!, args.value(1)]);
  return valueOf(step(args.value(0), args.value(1), JsonStep.FromOne));
}

function keysOf(path: string): string[] {
  const rest = path.replace(/^(?:(?:lax|strict) +)?\$/, '');
  const steps = [...rest.matchAll(PATH_STEP)];
  if (rest === path || steps.map(([spelled]) => spelled).join('') !== rest) {
    throw new ArgumentError(
      `the JSON path '${path}' is not supported`,
      'A path is $ followed by steps such as .key, ["key"] and [0].',
    );
  }
  return steps.map(
    ([, bare, dotted, quoted, ...others]) => bare ?? (dotted ?? quoted)?.replace(/\\(.)/g, '$1') ?? others.join(''),
  );
}

function atPath(args: CallArguments): Expression {
  return args.constant(1, 'path', keysOf).reduce((json, key) => step(json, text(key), 0), args.text(0));
}

function compact(json: Expression): Expression {
  return untyped(call('compactJson', 'text', [json]));
}

/** Any value as JSON. */
export function toJson(value: Expression): Expression {
  const isJson = value.kind === 'call' && JSON_MAKERS.includes(value.name);
  const isBare = isJson || value.type === 'decimal' || value.type === 'double' || value.type === 'boolean';
  // An element or a member is written as it was read, so that a number or an object stays one.
  const [source] = value.kind === 'call' && value.option === ANY_KIND ? (argumentsIn(value, 'jsonValue') ?? []) : [];
  const json = source ? compact(source) : isBare ? asText(value) : call('jsonString', 'text', [asText(value)]);
  return call('coalesce', 'text', [json, text('null')]);
}

function arrayOf(args: CallArguments): Expression {
  const elements = args.values().flatMap((value) => [text(','), toJson(value)]);
  return compact(concat([text('['), ...elements.slice(1), text(']')]));
}

function position(args: CallArguments): Expression {
  const { type } = args.value(1);
  return call(
    'arrayPosition',
    'decimal',
    args.texts(),
    Number(type === 'decimal' || type === 'double' || args.value(1).untyped === true),
  );
}

function contains(args: CallArguments): Expression {
  const first = args.literal(0);
  if (first !== undefined && (isNetwork(first) || !first.trimStart().startsWith('['))) return inNetwork(args, 1, 0);
  const found = compare(position(args), '>', decimal(0));
  // What is no array may be a network, as a column of them is in Athena.
  return choose([[isNull(found), inNetwork(args, 1, 0)]], found);
}

function split(args: CallArguments): Expression {
  if (args.literal(1) === '') args.fail(1, 'the delimiter of split() cannot be empty');
  return call('splitText', 'text', [args.text(0), args.text(1), args.has(2) ? positive(args, 2, 'limit') : UNLIMITED]);
}

function ofArray(name: string): FunctionDefinition {
  return [1, 1, (args) => compact(hostCall(name, 'text', args.values()))];
}

function arrayExtreme(index: string): FunctionDefinition {
  const bind = (args: CallArguments): Expression => {
    const sorted = hostCall('arraySort', 'text', args.values());
    const at = (place: string): Expression => valueOf(step(sorted, text(place), 0));
    // Nulls sort last, and one of them makes the result null.
    return untyped(choose([[isNull(at('-1')), literal('text', null)]], at(index)));
  };
  return [1, 1, bind];
}

export const JSON_FUNCTIONS: FunctionTable = {
  'json_extract json_query': [2, 2, (args) => compact(atPath(args))],
  'json_extract_scalar json_value': [2, 2, (args) => valueOf(atPath(args), JsonKind.Scalar)],
  json_size: [2, 2, (args) => call('jsonSize', 'decimal', [atPath(args)], ANY_KIND)],
  'json_parse json_format': [1, 1, (args) => compact(args.text(0))],
  json_array_length: ofTexts('jsonSize', 'decimal', 1, JsonKind.Array),
  json_array_get: [2, 2, (args) => valueOf(step(args.value(0), args.decimal(1), 0))],
  json_array_contains: [2, 2, (args) => compare(position(args), '>', decimal(0))],

  array: [0, Infinity, arrayOf],
  element_at: [2, 2, elementAt],
  cardinality: ofTexts('jsonSize', 'decimal', 1, JsonKind.Array | JsonKind.Object),
  contains: [2, 2, contains],
  array_position: [2, 2, position],
  array_join: [2, 3, (args) => call('arrayJoin', 'text', args.texts())],
  map_keys: ofTexts('objectEntries', 'text', 1, 1),
  map_values: ofTexts('objectEntries', 'text', 1, 0),
  split: [2, 3, split],
  split_to_map: [3, 3, (args) => compact(hostCall('splitToMap', 'text', args.values()))],
  array_sort: ofArray('arraySort'),
  array_distinct: ofArray('arrayDistinct'),
  array_min: arrayExtreme('0'),
  array_max: arrayExtreme('-1'),
  slice: [3, 3, (args) => compact(hostCall('arraySlice', 'text', [args.text(0), args.decimal(1), args.decimal(2)]))],
};
