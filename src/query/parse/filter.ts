// Parses a filter. A field stands on the left of each test, and a literal or another field on the right.
import type { FanfoldError } from '../../errors.js';
import { type Operand, parseOperand, transformNamed } from './operand.js';
import { TRANSFORMS } from '../../flag-functions.js';
import { MAX_EXPRESSION_DEPTH } from '../../limits.js';
import { filterError, type Token, tokenize } from './tokens.js';

export type Operator = '=' | '!=' | '<' | '<=' | '>' | '>=' | 'contains' | 'startswith';

export interface Literal {
  /** `time` is a date without quotes. Quoted text may turn out to be a time too. */
  kind: 'number' | 'text' | 'time' | 'null';
  value: string;
  /** Its place in the filter, for messages. */
  at: number;
}

export interface Test {
  kind: 'test';
  operand: Operand;
  operator: Operator;
  against: Literal | { kind: 'operand'; operand: Operand };
}

export type Filter = Test | { kind: 'and' | 'or'; parts: Filter[] } | { kind: 'not'; part: Filter };

const COMPARISONS = new Map<string, Operator>([
  ...(['=', '!=', '<', '<=', '>', '>='] as const).map((symbol): [string, Operator] => [symbol, symbol]),
  ['==', '='],
  ['<>', '!='],
]);
const JOINERS = { and: '&&', or: '||' };
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const ISO_DATE = /^\d{4}-\d\d-\d\d/;

export function parseFilter(source: string): Filter {
  return new Parser(source).whole();
}

export function testsOf(filter: Filter): Test[] {
  if (filter.kind === 'test') return [filter];
  return filter.kind === 'not' ? testsOf(filter.part) : filter.parts.flatMap(testsOf);
}

export function looksLikeIsoDate(text: string): boolean {
  return ISO_DATE.test(text);
}

export function looksLikeNumber(text: string): boolean {
  return NUMBER.test(text);
}

class Parser {
  readonly #source: string;
  readonly #tokens: Token[];
  #at = 0;

  constructor(source: string) {
    this.#source = source;
    this.#tokens = tokenize(source);
  }

  whole(): Filter {
    const filter = this.#joined('or', 0);
    if (this.#next.kind !== 'end') throw this.#expected('"and", "or" or the end');
    return filter;
  }

  get #next(): Token {
    return this.#tokens[this.#at]!;
  }

  #joined(kind: 'and' | 'or', depth: number): Filter {
    const parts: Filter[] = [];
    do parts.push(kind === 'or' ? this.#joined('and', depth) : this.#single(depth));
    while (this.#take(kind) || this.#take(JOINERS[kind]));
    return parts.length === 1 ? parts[0]! : { kind, parts };
  }

  #single(depth: number): Filter {
    if (depth > MAX_EXPRESSION_DEPTH) throw this.#error(`it is nested more than ${MAX_EXPRESSION_DEPTH} deep`);
    if (this.#take('not') || this.#take('!')) return { kind: 'not', part: this.#single(depth + 1) };
    if (!this.#take('(')) return this.#test(this.#operand());
    const filter = this.#joined('or', depth + 1);
    this.#require(')');
    return filter;
  }

  /** Finds where the operand ends: after a word or a quoted name, or after the parenthesis that closes its call. */
  #operand(): Operand {
    const { kind, value, start, end } = this.#next;
    if (kind === 'symbol' || kind === 'end') throw this.#expected('a field');
    const open = this.#tokens[++this.#at]!;
    // CloudFront's fields have names such as cs(Host).
    const isCall =
      kind === 'word' && isSymbol(open, '(') && (open.start === end || transformNamed(value) !== undefined);
    if (!isCall) return { field: value, transforms: [] };
    for (let depth = 0; ;) {
      if (this.#take('(')) depth++;
      else if (this.#next.kind !== 'symbol' && this.#next.kind !== 'end') this.#at++;
      else if (!this.#take(')')) throw this.#expected('")"');
      else if (--depth === 0) return parseOperand(this.#source.slice(start, this.#tokens[this.#at - 1]!.end));
    }
  }

  #test(operand: Operand): Filter {
    const comparison = this.#next.kind === 'symbol' ? COMPARISONS.get(this.#next.value) : undefined;
    if (comparison) {
      this.#at++;
      return this.#against(operand, comparison);
    }
    if (this.#take('is')) {
      const operator = this.#take('not') ? '!=' : '=';
      const at = this.#next.start;
      this.#require('null');
      return { kind: 'test', operand, operator, against: { kind: 'null', value: 'null', at } };
    }
    return this.#take('not') ? { kind: 'not', part: this.#wordTest(operand) } : this.#wordTest(operand);
  }

  #wordTest(operand: Operand): Filter {
    if (this.#take('contains')) return this.#against(operand, 'contains');
    if (this.#take('startswith')) return this.#against(operand, 'startswith');
    if (!this.#take('in')) {
      throw this.#expected(
        '= != < <= > >= contains, startswith or in',
        `Put a field whose name has spaces in \`backticks\`. The functions are ${TRANSFORMS.join(', ')}.`,
      );
    }
    this.#require('(');
    const parts: Filter[] = [];
    do parts.push(this.#against(operand, '='));
    while (this.#take(','));
    this.#require(')');
    return { kind: 'or', parts };
  }

  #against(operand: Operand, operator: Operator): Test {
    const literal = this.#literal();
    if (literal === undefined)
      return { kind: 'test', operand, operator, against: { kind: 'operand', operand: this.#operand() } };
    if (literal.kind === 'null' && operator !== '=' && operator !== '!=') throw this.#error('null needs = or !=');
    this.#at++;
    return { kind: 'test', operand, operator, against: literal };
  }

  /** Undefined where a field's name stands. */
  #literal(): Literal | undefined {
    const { kind, value, start: at } = this.#next;
    if (kind === 'text') return { kind, value, at };
    if (kind === 'name') return undefined;
    if (kind !== 'word') throw this.#expected('a number, quoted text or a field');
    const word = value.toLowerCase();
    if (word === 'null') return { kind: 'null', value, at };
    if (word === 'true' || word === 'false') return { kind: 'text', value, at };
    if (looksLikeNumber(value)) return { kind: 'number', value, at };
    if (looksLikeIsoDate(value)) return { kind: 'time', value, at };
    if (/^[^\d/.*+-]/.test(value)) return undefined;
    const hint = `For text, write "${value}" in quotes that the shell leaves alone; for a field, put it in backticks.`;
    throw this.#expected('a number, quoted text or a field', hint);
  }

  #take(value: string): boolean {
    const { kind, value: next } = this.#next;
    const matches = (kind === 'word' || kind === 'symbol') && next.toLowerCase() === value;
    if (matches) this.#at++;
    return matches;
  }

  #require(value: string): void {
    if (!this.#take(value)) throw this.#expected(`"${value}"`);
  }

  #expected(what: string, hint?: string): FanfoldError {
    return this.#error(`expected ${what}${this.#next.kind === 'end' ? ', but the filter ends' : ''}`, hint);
  }

  #error(problem: string, hint?: string): FanfoldError {
    return filterError(this.#source, this.#next.start, problem, hint);
  }
}

function isSymbol(token: Token | undefined, symbol: string): boolean {
  return token?.kind === 'symbol' && token.value === symbol;
}
