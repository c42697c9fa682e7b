// The syntax tree of a SQL query. Every node knows its place in the text, for errors.

export interface Place {
  start: number;
  end: number;
}

export interface Identifier extends Place {
  text: string;
  quoted: boolean;
}

export type ComparisonOperator = '=' | '<>' | '<' | '<=' | '>' | '>=';
export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%';

export interface CallSyntax {
  kind: 'call';
  /** In lower case. Operators such as LIKE and `||` are calls too. */
  name: string;
  /** Empty for `count(*)`. */
  args: Syntax[];
  distinct: boolean;
  filter?: Syntax;
  over?: WindowSyntax;
}

/** A scalar expression. */
export type Syntax = Place &
  (
    | { kind: 'null' }
    | { kind: 'boolean'; value: boolean }
    | { kind: 'number' | 'string'; value: string }
    | { kind: 'interval'; amount: string; unit: string }
    /** `a` or `a.b.c`. Which parts name a table, a column or a key is for the binder to say. */
    | { kind: 'name'; parts: Identifier[] }
    | { kind: 'member'; object: Syntax; key: Identifier }
    | { kind: 'and' | 'or'; operands: Syntax[] }
    | { kind: 'not' | 'negate' | 'isNull'; operand: Syntax }
    | { kind: 'compare'; operator: ComparisonOperator; left: Syntax; right: Syntax }
    | { kind: 'isDistinct'; left: Syntax; right: Syntax }
    | { kind: 'arithmetic'; operator: ArithmeticOperator; left: Syntax; right: Syntax }
    | { kind: 'in'; operand: Syntax; list: Syntax[] }
    | { kind: 'case'; branches: { when: Syntax; then: Syntax }[]; otherwise?: Syntax }
    | { kind: 'cast'; operand: Syntax; type: TypeName; lenient: boolean }
    | { kind: 'row'; items: Syntax[] }
    | { kind: 'subquery' | 'exists'; query: QuerySyntax }
    | { kind: 'inSubquery'; operand: Syntax; query: QuerySyntax }
    | CallSyntax
  );

export type SyntaxOf<Kind extends Syntax['kind']> = Syntax & { kind: Kind };

export interface TypeName extends Place {
  /** In lower case, without its parameters. */
  name: string;
  /** The numbers in `decimal(12, 2)`. */
  parameters: number[];
}

export interface SortSyntax {
  value: Syntax;
  descending: boolean;
  nullsFirst: boolean;
}

export interface WindowSyntax {
  /** A window of the WINDOW clause, which this one extends. */
  base?: Identifier;
  partitionBy: Syntax[];
  orderBy: SortSyntax[];
  frame?: FrameSyntax;
}

/** Bounds count from the current row, which is 0. Unbounded ones are infinite. */
export interface FrameSyntax extends Place {
  unit: 'rows' | 'range';
  from: number;
  to: number;
}

export interface Alias {
  name: Identifier;
  columns?: Identifier[];
}

export type JoinType = 'inner' | 'left' | 'right';

export type FromSyntax = Place &
  /** `"db"."logs"` has several parts. */
  (
    | { kind: 'table'; parts: Identifier[]; alias?: Alias }
    | { kind: 'input'; input: string; alias?: Alias }
    | { kind: 'derived'; query: QuerySyntax; alias?: Alias }
    | { kind: 'unnest'; value: Syntax; ordinality: boolean; alias?: Alias }
    | { kind: 'join'; type: JoinType; left: FromSyntax; right: FromSyntax; on?: Syntax; using?: Identifier[] }
  );

export type SelectItem =
  | (Place & { kind: 'star'; qualifier: Identifier[]; except: Identifier[] })
  | { kind: 'value'; value: Syntax; alias?: Identifier };

export interface SelectSyntax extends Place {
  kind: 'select';
  distinct: boolean;
  items: SelectItem[];
  from?: FromSyntax;
  where?: Syntax;
  /** Each grouping set. A plain GROUP BY has one. */
  groupBy?: Syntax[][] | 'all';
  having?: Syntax;
  windows: { name: Identifier; window: WindowSyntax }[];
  qualify?: Syntax;
}

export type SetOperator = 'union all' | 'union' | 'intersect' | 'except';

export type QueryBody =
  | SelectSyntax
  | (Place & { kind: 'values'; rows: Syntax[][] })
  | (Place & { kind: 'set'; operator: SetOperator; operands: QueryBody[] })
  | QuerySyntax;

export interface QuerySyntax extends Place {
  kind: 'query';
  with: (Alias & { query: QuerySyntax })[];
  body: QueryBody;
  orderBy: SortSyntax[] | 'all';
  limit?: number;
  offset: number;
}

/** An expression's own operands. Those of a subquery belong to that query. */
export function operandsOf(syntax: Syntax): Syntax[] {
  switch (syntax.kind) {
    case 'member':
      return [syntax.object];
    case 'and':
    case 'or':
      return syntax.operands;
    case 'not':
    case 'negate':
    case 'isNull':
    case 'cast':
    case 'inSubquery':
      return [syntax.operand];
    case 'compare':
    case 'isDistinct':
    case 'arithmetic':
      return [syntax.left, syntax.right];
    case 'in':
      return [syntax.operand, ...syntax.list];
    case 'case':
      return [...syntax.branches.flatMap(({ when, then }) => [when, then]), ...optional(syntax.otherwise)];
    case 'row':
      return syntax.items;
    case 'call': {
      const { partitionBy = [], orderBy = [] } = syntax.over ?? {};
      return [...syntax.args, ...optional(syntax.filter), ...partitionBy, ...orderBy.map(({ value }) => value)];
    }
    default:
      return [];
  }
}

function optional(syntax: Syntax | undefined): Syntax[] {
  return syntax ? [syntax] : [];
}
