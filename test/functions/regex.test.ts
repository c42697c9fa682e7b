import { describe, expect, test } from 'vitest';
import { Type } from '../../wasm/core/abi.js';
import { Kernel } from '../../src/kernel/kernel.js';
import { encodeRegex } from '../../src/regex/encode.js';
import { patternGroups, parsePattern } from '../../src/regex/line-pattern.js';
import { runInKernel } from '../support/kernel-run.js';
import { seeded } from '../support/random.js';
import { scaled } from '../support/scale.js';
import { apply } from './evaluate.js';
import { randomPattern, randomText } from './random-regex.js';

/** For each text and each group, from the whole match on, its text in every match. */
function inKernel(pattern: string, texts: string[]) {
  const kernel = new Kernel({ size: 'small' });
  const { call } = kernel;
  const tree = parsePattern(pattern);
  const groups = Array.from({ length: tree.groupCount + 1 }, (_, group) => group);
  const program = kernel.keep(encodeRegex(tree, groups));
  const constant = (name: string, data: [number, number], option = 0, argument = 0) => {
    const expression = call.addExpression(kernel.functionIndex(name), Type.Text, argument && 1, option, 0);
    if (argument) call.setArgument(expression, 0, argument);
    call.setData(expression, ...data);
    call.finishExpression(expression, false, false);
    return expression;
  };
  try {
    return texts.map((text) => {
      const subject = constant('textLiteral', kernel.keep(text));
      const lists = groups.map((group) => constant('regexpExtractAll', program, group, subject));
      return lists.map((list) => JSON.parse(kernel.textAt(call.constantText(list))!));
    });
  } finally {
    kernel.close();
  }
}

function inJavaScript(pattern: string, texts: string[], flags = 'su') {
  const groups = new RegExp(`|${pattern}`, flags).exec('')!;
  const expression = new RegExp(pattern, `g${flags}`);
  return texts.map((text) =>
    groups.map((_, group) => [...text.matchAll(expression)].map((match) => match[group] ?? null)),
  );
}

describe("JavaScript's syntax", () => {
  test('random patterns match as RegExp does', () => {
    const stopped = [];
    for (let seed = 0; seed < scaled(400, 8000); seed++) {
      const random = seeded(seed);
      const backtracking = seed % 2 === 0;
      const pattern = randomPattern(random, { backtracking, loops: true });
      // RegExp takes exponential time on some loops.
      const length = /\)[*+{]/.test(pattern) ? (backtracking ? 6 : 10) : Infinity;
      const texts = Array.from({ length: 12 }, () => randomText(random, 7).slice(0, length));
      try {
        expect(inKernel(pattern, texts), pattern).toEqual(inJavaScript(pattern, texts));
      } catch (error) {
        if (!String(error).includes('backtracks without end')) throw error;
        stopped.push(seed);
      }
    }
    // This one nests backreferences in three loops.
    expect(stopped).toEqual(scaled([], [7502]));
  });

  test('so do those that use up their steps and go on with the memo table', () => {
    for (let seed = 0; seed < scaled(150, 2000); seed++) {
      const random = seeded(seed);
      const pattern = randomPattern(random, { backtracking: false, loops: true });
      const texts = Array.from({ length: 6 }, () => `${'~'.repeat(30)}%${randomText(random, 7).slice(0, 8)}`);
      // The first alternative never matches, and takes long to find out.
      const slow = inKernel(`^(?:~|~~)*(?<!~)~~%|(?<![^%])(?<!^)(?:${pattern})`, texts);
      expect(slow, pattern).toEqual(inJavaScript(`(?<![^%])(?<!^)(?:${pattern})`, texts));
    }
  });

  const TEXTS = ['a-1 {2} ]k<x> \\c \x01\x08 8 uu p{L} A', 'Ünï 語\u00a0x\ty', 'ab ab aa', ''];
  test.each(
    String.raw`\-\d a{,2} {2 ] [\d-x]+ [a-\d]+ \k<x> \c \cA [\b] \1 \01 \8 \- \u{2}\- \p{L}\- [^] [] \x4 (?=a)*\-? (a)\1\2`.split(
      ' ',
    ),
  )('%s, which only web browsers allow', (pattern) => {
    expect(inKernel(pattern, TEXTS)).toEqual(inJavaScript(pattern, TEXTS, 's'));
  });

  test.each(
    String.raw`\p{Lu} \P{L}+ [\p{Script=Han}\d] \S+ \u{8a9e} \uD83D\uDE00 [😀-😎] ^.$ \k<a>(?<a>a) (?<=(\w+)\s)\1`.split(
      ' ',
    ),
  )('%s in Unicode mode', (pattern) =>
    expect(inKernel(pattern, [...TEXTS, '😀'])).toEqual(inJavaScript(pattern, [...TEXTS, '😀'])),
  );

  test.each(['(', '(?:ab){99999}', `${'('.repeat(300)}${')'.repeat(300)}`])(
    'a bad pattern is refused: %$',
    (pattern) => {
      expect(() => patternGroups(pattern)).toThrow(/^bad --pattern: /);
    },
  );
});

describe('--pattern', () => {
  test('fills fields from groups, at any split, and keeps the places of bad values', async () => {
    const log = 'GET /a took 5ms\nidle\nGET /b took 1.2.3ms\n\nPUT /a took 7ms cached\n';
    const pattern = String.raw`(?P<route>/\S+) took (?<ms>[\d.]+)ms(?: (?<note>\w+))?`;
    for (const partitionBytes of [7, Infinity]) {
      const { rows, metrics, notes } = await runInKernel(
        { 'a.log': log },
        { pattern, by: ['route', 'note'], sum: 'ms', sort: 'route' },
        { partitionBytes },
      );
      expect(rows).toEqual([
        ['/a', 'cached', '1', '7'],
        ['/a', null, '1', '5'],
        ['/b', null, '1', '0'],
      ]);
      expect(metrics).toMatchObject({ read: 4, matched: 3, invalid: 1 });
      expect(notes.samples).toMatchObject([{ position: log.indexOf('GET /b') }]);
    }
  });

  test('stops one that backtracks without end', async () => {
    const run = runInKernel({ 'a.log': `${'a'.repeat(60)}!\n` }, { pattern: String.raw`^(?<k>a+)+\k<k>$`, by: 'k' });
    await expect(run).rejects.toThrow('backtracks without end');
  });
});

describe("Athena's syntax", () => {
  test('random patterns without quantified groups match as RegExp does', () => {
    for (let seed = 0; seed < scaled(200, 2000); seed++) {
      const random = seeded(seed);
      const pattern = randomPattern(random, { backtracking: false, loops: false });
      const text = randomText(random, 7);
      const ignoresCase = random.chance(0.3);
      const expected = text.replace(new RegExp(pattern, ignoresCase ? 'giu' : 'gu'), '<$&>');
      const actual = apply(
        'regexp_replace',
        ignoresCase ? text.toUpperCase() : text,
        `${ignoresCase ? '(?i)' : ''}${pattern}`,
        '<$0>',
      );
      expect(actual, pattern).toBe(ignoresCase ? expected.toUpperCase() : expected);
    }
  });

  test.each([
    ['(?i)σ+k', 'xΣς\u212a', 'Σς\u212a'],
    ['a(?i)b(?-i)c|d', 'aBC aBc', 'aBc'],
    ['(?i:a)b', 'AB Ab', 'Ab'],
    ['(?i)[^a]', 'Ab', 'b'],
    ['.+', 'a\rb\nc', 'a\rb'],
    ['(?s).+', 'a\nc', 'a\nc'],
    ['\\w+$', 'a b c d\n', 'd'],
    ['\\w\\z', 'a\n', null],
    ['(?m)^b$', 'a\nb\nc', 'b'],
    ['(?x) a b # c', 'ab', 'ab'],
    ['\\Qa.b\\E+', 'axb a.bb', 'a.bb'],
    ['[a-z&&[^aeiou]]+', 'aexyzi', 'xyz'],
    ['[]a]+', 'x]a', ']a'],
    ['[\\w-.]+', ' a-b.c', 'a-b.c'],
    ['[[:upper:]]\\p{Digit}\\pL\\p{IsHiragana}', 'A1éひ', 'A1éひ'],
    ['\\x{1F600}\\0101\\h', '😀A ', '😀A '],
    ['a*+a', 'aaa', null],
    ['(?:a*+|b)+c', 'abc', 'abc'],
    ['(?:|a)*', 'aa', ''],
    ['(?<=id=)\\d+(?!x|y)', 'id=12x', '1'],
    ['^(?!.*bot)(?=.*z).+', 'Mozilla', 'Mozilla'],
  ])('%s', (pattern, text, match) => expect(apply('regexp_extract', text, pattern)).toBe(match));

  test.each([
    ['(a)\\1', 'the backreference \\1 cannot be matched in linear time'],
    ['a(?=.*b)', 'a lookahead with * or + in it cannot be matched in linear time'],
    ['(?>a)', 'an atomic group is not supported'],
    ['(?u)a', 'the flag (?u) is not supported'],
    ['\\p{Nothing}', 'the character property Nothing is not supported'],
    ['\\G', '\\G is not supported'],
    ['*.txt', 'a * has nothing to repeat'],
    ['(a', 'a ( is not closed'],
    ['a)', 'a ) closes nothing'],
    ['[a', 'a [ is not closed'],
    ['[a-', 'a [ is not closed'],
    ['a\\', 'it ends with a backslash'],
  ])('%s is refused', (pattern, message) => expect(() => apply('regexp_like', '', pattern)).toThrow(message));

  // A quadratic search would use up the kernel's limit on steps, or take hours.
  test.each(['(a+)+[bc]', '(?:a|aa)*\\d', '^(.*)*\\d', '^a*a*a*\\d', '^(?:a*?)*?\\d', '^(?!(?:a+)+$)b'])(
    '%s fails on a long text',
    (pattern) => {
      expect(apply('regexp_like', `${'a'.repeat(200_000)}!`, pattern)).toBe('false');
    },
  );

  test('finding every match is linear too', () => {
    expect(apply('regexp_count', 'a'.repeat(500_000), 'a*b|a')).toBe('500000');
  });
});
