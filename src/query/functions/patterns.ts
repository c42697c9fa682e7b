// LIKE and regular expressions.
import { encodeRegex } from '../../regex/encode.js';
import { parseRegex } from '../../regex/parse.js';
import { RegexError, type RegexTree } from '../../regex/tree.js';
import { call, compare, type Expression, type ValueType } from '../plan/expression.js';
import { type CallArguments, callWithData, type FunctionDefinition, type FunctionTable } from './call.js';
import { ArgumentError, text } from './coerce.js';

const NO_ESCAPE = -1;

function like(args: CallArguments, ignoresCase: boolean): Expression {
  const escape = args.has(2) ? args.constant(2, 'escape', checkedEscape) : '';
  const folded = (value: Expression): Expression => (ignoresCase ? call('lower', 'text', [value]) : value);
  const subject = folded(args.text(0));
  const pattern = args.literal(1);
  if (pattern !== undefined && escape !== '' && pattern.includes(escape)) checkEscapes(args, pattern, escape);
  else if (pattern !== undefined) {
    const [, before, core, after] = /^(%*)([^%_]*)(%*)$/.exec(pattern) ?? [];
    const test = before ? (after ? 'contains' : 'endsWith') : after ? 'startsWith' : undefined;
    if (core !== undefined)
      return test ? call(test, 'boolean', [subject, folded(text(core))]) : compare(subject, '=', folded(text(core)));
  }
  const escapeByte = escape === '' ? NO_ESCAPE : (ignoresCase ? escape.toLowerCase() : escape).charCodeAt(0);
  return call('like', 'boolean', [subject, folded(args.text(1))], escapeByte);
}

function checkedEscape(escape: string): string {
  if (escape.length <= 1 && escape < '\x80') return escape;
  throw new ArgumentError('the escape of LIKE must be one ASCII character');
}

function checkEscapes(args: CallArguments, pattern: string, escape: string): void {
  for (let at = pattern.indexOf(escape); at >= 0; at = pattern.indexOf(escape, at + 2)) {
    if (!['%', '_', escape].includes(pattern[at + 1]!))
      args.fail(1, `the escape ${escape} must be followed by %, _ or itself`);
  }
}

/** The tree of the second argument. Each task compiles it anew, so it is compiled here only to find its faults. */
function treeOf(args: CallArguments): RegexTree {
  return args.constant(1, 'pattern', (pattern) => {
    try {
      const tree = parseRegex(pattern, 'java');
      encodeRegex(
        tree,
        Array.from({ length: tree.groupCount }, (_, index) => index + 1),
      );
      return tree;
    } catch (error) {
      if (!(error instanceof RegexError)) throw error;
      throw new ArgumentError(`bad regular expression: ${error.message}`);
    }
  });
}

function checkedGroup({ groupCount, groupNames }: RegexTree, group: string): number {
  const index = /^\d+$/.test(group) ? Number(group) : groupNames.get(group);
  if (index !== undefined && index <= groupCount) return index;
  throw new ArgumentError(`the pattern has no group ${group}`);
}

/** The data is the pattern, then the groups to capture. The third argument, if there may be one, is a group. */
function matching(name: string, type: ValueType, most: number): FunctionDefinition {
  const bind = (args: CallArguments): Expression => {
    const tree = treeOf(args);
    const group = args.has(2) ? args.constant(2, 'group', (spelled) => checkedGroup(tree, spelled)) : 0;
    return callWithData(name, type, [args.text(0)], [args.literal(1)!, String(group)], group);
  };
  return [2, most, bind];
}

function regexpReplace(args: CallArguments): Expression {
  const tree = treeOf(args);
  const groups: string[] = [];
  const inKernelForm = (replacement: string): Expression =>
    text(
      replacement.replace(/\\(.?)|\$(?:\{(\w+)\}|(\d*))/gs, (_, escaped?: string, name?: string, digits = '') => {
        if (escaped) return escaped === '$' ? '$$' : escaped;
        if (!name && !digits)
          throw new ArgumentError(
            'a $ or \\ in a replacement must be followed by a group or a character',
            'Write \\$ for a dollar sign.',
          );
        // As in Java, later digits belong to the number only while there is such a group.
        let length = digits.length;
        while (length > 1 && Number(digits.slice(0, length)) > tree.groupCount) length--;
        groups.push(String(checkedGroup(tree, name ?? digits.slice(0, length))));
        return `$${groups.at(-1)}$${digits.slice(length)}`;
      }),
    );
  let replacement = text('');
  if (args.literal(2) !== undefined) replacement = args.constant(2, 'replacement', inKernelForm);
  else if (args.has(2)) replacement = call('replaceText', 'text', [args.text(2), text('$'), text('$$')]);
  return callWithData('regexpReplace', 'text', [args.text(0), replacement], [args.literal(1)!, ...groups]);
}

export const PATTERN_FUNCTIONS: FunctionTable = {
  like: [2, 3, (args) => like(args, false)],
  ilike: [2, 3, (args) => like(args, true)],
  regexp_like: matching('regexpLike', 'boolean', 2),
  regexp_extract: matching('regexpExtract', 'text', 3),
  regexp_extract_all: matching('regexpExtractAll', 'text', 3),
  regexp_count: matching('regexpCount', 'decimal', 2),
  regexp_position: matching('regexpPosition', 'decimal', 2),
  regexp_split: matching('regexpSplit', 'text', 2),
  regexp_replace: [2, 3, regexpReplace],
};
