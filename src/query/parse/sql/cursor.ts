// A position in a query's tokens, with the steps that every part of the parser takes.
import { MAX_SQL_DEPTH } from '../../../limits.js';
import { nearestNames } from '../../../suggest.js';
import { SqlError } from './errors.js';
import type { Identifier, Place, QuerySyntax } from './syntax.js';
import type { SqlToken } from './tokens.js';

/** Never a name unless it is quoted or follows a dot. */
const RESERVED = new Set(
  `and as between case cross distinct else except from having in inner intersect is join like not null on or select
  then union using when where with`.split(/\s+/),
);
/** May name a field, but is an alias only after AS, because it can also continue the query. */
const NOT_AN_ALIAS = new Set(
  `asc at desc end escape fetch for full group ilike into lateral left limit natural offset order outer qualify regexp
  right rlike tablesample window`.split(/\s+/),
);
const CLAUSE_WORDS = ['select', 'from', 'where', 'group', 'having', 'order', 'limit', 'join', 'union'];

export class TokenCursor {
  readonly #tokens: SqlToken[];
  readonly #parseQuery: (cursor: TokenCursor) => QuerySyntax;
  #index = 0;
  #depth = 0;

  /** Expressions hold queries and queries hold expressions, so one of the two parsers is passed in. */
  constructor(tokens: SqlToken[], parseQuery: (cursor: TokenCursor) => QuerySyntax) {
    this.#tokens = tokens;
    this.#parseQuery = parseQuery;
  }

  query(): QuerySyntax {
    return this.nested(() => this.#parseQuery(this));
  }

  peek(ahead = 0): SqlToken {
    return this.#tokens[Math.min(this.#index + ahead, this.#tokens.length - 1)]!;
  }

  next(): SqlToken {
    const token = this.peek();
    if (token.kind !== 'end') this.#index++;
    return token;
  }

  /** Whether these keywords or symbols come next, in this order. */
  sees(...keywords: string[]): boolean {
    return keywords.every((keyword, ahead) => this.peek(ahead).keyword === keyword);
  }

  accept(...keywords: string[]): boolean {
    const seen = this.sees(...keywords);
    if (seen) this.#index += keywords.length;
    return seen;
  }

  acceptOneOf<Keyword extends string>(...keywords: Keyword[]): Keyword | undefined {
    return keywords.find((keyword) => this.accept(keyword));
  }

  expect(...keywords: string[]): void {
    for (const keyword of keywords) {
      if (!this.accept(keyword)) throw this.unexpected(/\w/.test(keyword) ? keyword.toUpperCase() : `"${keyword}"`);
    }
  }

  /** Whether a query starts so many tokens ahead. */
  seesQuery(ahead = 0): boolean {
    const { keyword } = this.peek(ahead);
    const following = this.peek(ahead + 1);
    const startsRow = following.keyword === '(' || following.kind === 'string' || following.kind === 'number';
    return keyword === 'select' || keyword === 'with' || (keyword === 'values' && startsRow);
  }

  seesName(): boolean {
    const { kind, keyword } = this.peek();
    return kind === 'quoted' || (kind === 'word' && !RESERVED.has(keyword));
  }

  seesAlias(): boolean {
    return this.seesName() && !NOT_AN_ALIAS.has(this.peek().keyword);
  }

  name(wanted = 'a name'): Identifier {
    if (!this.seesName()) throw this.unexpected(wanted);
    return this.anyName();
  }

  /** After a dot, where a reserved word is a name too. */
  anyName(): Identifier {
    const { kind, text, start, end } = this.peek();
    if (kind !== 'word' && kind !== 'quoted') throw this.unexpected('a name');
    this.next();
    return { text, quoted: kind === 'quoted', start, end };
  }

  wholeNumber(): number {
    const { kind, text } = this.peek();
    if (kind !== 'number' || !/^\d+$/.test(text)) throw this.unexpected('a whole number');
    return Math.min(Number(this.next().text), Number.MAX_SAFE_INTEGER);
  }

  /** One or more, with commas between them. */
  list<Item>(item: (index: number) => Item): Item[] {
    const items = [item(0)];
    while (this.accept(',')) items.push(item(items.length));
    return items;
  }

  parenthesized<Inner>(inner: () => Inner): Inner {
    this.expect('(');
    const parsed = this.nested(inner);
    this.expect(')');
    return parsed;
  }

  /** From the start of something to the end of the last token taken. */
  since({ start }: Place): Place {
    return { start, end: this.#tokens[this.#index - 1]?.end ?? start };
  }

  /** Everything that recurses goes through here, so no query can overflow the stack. */
  nested<Inner>(inner: () => Inner): Inner {
    const depth = this.#depth;
    this.#deepen();
    const parsed = inner();
    this.#depth = depth;
    return parsed;
  }

  /** Applies a left-associative operator or a suffix for as long as there is one. Each makes the tree one deeper. */
  chained<Node>(first: Node, extend: (left: Node) => Node | undefined): Node {
    const depth = this.#depth;
    let node = first;
    for (let longer = extend(node); longer !== undefined; longer = extend(node)) {
      node = longer;
      this.#deepen();
    }
    this.#depth = depth;
    return node;
  }

  #deepen(): void {
    if (++this.#depth <= MAX_SQL_DEPTH) return;
    throw new SqlError(this.peek(), `the query is nested more than ${MAX_SQL_DEPTH} levels deep`);
  }

  unexpected(wanted: string): SqlError {
    const token = this.peek();
    const found = { end: 'the end of the query', string: 'a string', quoted: 'a quoted name' }[token.kind as string];
    return new SqlError(token, `expected ${wanted}, found ${found ?? JSON.stringify(token.text)}`, this.#hint(wanted));
  }

  /** A misspelt keyword is often taken for an alias, so that the fault shows one token later. */
  #hint(wanted: string): string | undefined {
    const token = this.peek();
    if (RESERVED.has(token.keyword) && wanted.startsWith('a')) {
      return `If ${token.text} is a name, put it in double quotes. Otherwise look for a stray comma or operator before it.`;
    }
    for (const { kind, keyword, text } of [token, this.#tokens[this.#index - 1] ?? token]) {
      if (kind !== 'word' || CLAUSE_WORDS.includes(keyword)) continue;
      const [near] = nearestNames(keyword, CLAUSE_WORDS).filter((word) => Math.abs(word.length - keyword.length) < 2);
      if (near) return `Did you mean ${near.toUpperCase()} instead of ${JSON.stringify(text)}?`;
    }
    return undefined;
  }
}
