// Functions of text.
import { Side } from '../../../wasm/expr/options.js';
import { asText, call, type Expression, hostCall } from '../plan/expression.js';
import { FORMAT_SPECIFIER } from '../plan/format-specifier.js';
import { type CallArguments, type FunctionDefinition, type FunctionTable, ofTexts } from './call.js';
import { decimal, text } from './coerce.js';

/** What Java takes for white space, commonest first. No-break spaces are not among it. */
const WHITE_SPACE =
  ' \t\n\r\v\f\x1c\x1d\x1e\x1f\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2008\u2009\u200a\u2028\u2029\u205f\u3000';
/** More characters than any text has. */
export const UNLIMITED = decimal(2 ** 32);
const DIGESTS = ['md5', 'sha1', 'sha256', 'sha512'];

export function concat(parts: Expression[]): Expression {
  const flat = parts.flatMap((part) => (part.kind === 'call' && part.name === 'concat' ? part.args : [asText(part)]));
  const constants = flat.map((part) => (part.kind === 'literal' ? part.text : null));
  return constants.includes(null) ? call('concat', 'text', flat) : text(constants.join(''));
}

/** An integer that must not be less than 1, which is checked here if it is a constant. */
export function positive(args: CallArguments, index: number, role: string): Expression {
  if (Number(args.literal(index)) < 1) args.fail(index, `the ${role} of ${args.name}() must be 1 or more`);
  return args.decimal(index);
}

function trimming(sides: number): FunctionDefinition {
  return [
    1,
    2,
    (args) => call('trimText', 'text', [args.text(0), args.has(1) ? args.text(1) : text(WHITE_SPACE)], sides),
  ];
}

function padding(side: Side): FunctionDefinition {
  return [
    2,
    3,
    (args) => call('padText', 'text', [args.text(0), args.decimal(1), args.has(2) ? args.text(2) : text(' ')], side),
  ];
}

function substring(whole: Expression, start: Expression, length = UNLIMITED): Expression {
  return call('substring', 'text', [whole, start, length]);
}

function rightPart(args: CallArguments): Expression {
  const reversed = (value: Expression): Expression => call('reverseText', 'text', [value]);
  return reversed(substring(reversed(args.text(0)), decimal(1), args.decimal(1)));
}

function inHost(name: string, count: number, type: 'text' | 'decimal' = 'text'): FunctionDefinition {
  return [count, count, (args) => hostCall(name, type, args.values())];
}

/** There is no binary type: a digest is hexadecimal text already. */
function toHex(args: CallArguments): Expression {
  const value = args.text(0);
  return call('upper', 'text', [
    value.kind === 'host' && value.name === 'digest' ? value : hostCall('toHex', 'text', [value]),
  ]);
}

export const TEXT_FUNCTIONS: FunctionTable = {
  concat: [1, Infinity, (args) => concat(args.values())],
  concat_ws: [2, Infinity, (args) => call('concatWithSeparator', 'text', args.texts())],
  'length char_length character_length': ofTexts('characterLength', 'decimal'),
  'octet_length strlen': ofTexts('byteLength', 'decimal'),
  'lower lcase': ofTexts('lower', 'text'),
  'upper ucase': ofTexts('upper', 'text'),
  'substr substring': [
    2,
    3,
    (args) => substring(args.text(0), args.decimal(1), args.has(2) ? args.decimal(2) : undefined),
  ],
  left: [2, 2, (args) => substring(args.text(0), decimal(1), args.decimal(1))],
  right: [2, 2, rightPart],
  strpos: [
    2,
    3,
    (args) => call('textPosition', 'decimal', [args.text(0), args.text(1), args.has(2) ? args.decimal(2) : decimal(1)]),
  ],
  starts_with: ofTexts('startsWith', 'boolean', 2),
  ends_with: ofTexts('endsWith', 'boolean', 2),
  split_part: [3, 3, (args) => call('splitPart', 'text', [args.text(0), args.text(1), positive(args, 2, 'index')])],
  trim: trimming(Side.Start | Side.End),
  ltrim: trimming(Side.Start),
  rtrim: trimming(Side.End),
  lpad: padding(Side.Start),
  rpad: padding(Side.End),
  replace: [
    2,
    3,
    (args) => call('replaceText', 'text', [args.text(0), args.text(1), args.has(2) ? args.text(2) : text('')]),
  ],
  reverse: ofTexts('reverseText', 'text'),
  codepoint: ofTexts('firstCodePoint', 'decimal'),

  chr: [1, 1, (args) => hostCall('character', 'text', [args.decimal(0)])],
  translate: inHost('translate', 3),
  levenshtein_distance: inHost('editDistance', 2, 'decimal'),
  format: [
    1,
    Infinity,
    (args) =>
      hostCall('format', 'text', [
        args.constant(0, 'format', (format) => checkedFormat(args, format)),
        ...args.values().slice(1),
      ]),
  ],
  'to_utf8 from_utf8': [1, 1, (args) => args.text(0)],
  to_hex: [1, 1, toHex],
  to_base64: inHost('toBase64', 1),
  from_base64: inHost('fromBase64', 1),
  [DIGESTS.join(' ')]: [1, 1, (args) => hostCall('digest', 'text', [text(args.name), args.text(0)])],
};

function checkedFormat(args: CallArguments, format: string): Expression {
  const conversions = [...format.matchAll(FORMAT_SPECIFIER)].filter(([specifier]) => specifier !== '%%');
  const unknown = conversions.find(([, , , , conversion]) => !/^[sdf]$/.test(conversion!));
  if (unknown) args.fail(0, `format() does not support ${unknown[0]}`, 'It has %s, %d, %f and %%.');
  if (conversions.length >= args.count)
    args.fail(0, `the format needs ${conversions.length} values, not ${args.count - 1}`);
  conversions.forEach(([, , , , conversion], index) => {
    if (conversion !== 's') args.list[index + 1] = args.decimal(index + 1);
  });
  return text(format);
}
