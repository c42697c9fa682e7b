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
  args: ExpressionSyntax[];
  distinct: boolean;
  filter?: ExpressionSyntax;
  over?: WindowSyntax;
}

/** A scalar expression. */
export type ExpressionSyntax = Place &
  (
    | { kind: 'null' }
    | { kind: 'boolean'; value: boolean }
    | { kind: 'number' | 'string'; value: string }
    | { kind: 'interval'; amount: string; unit: string }
    /** `a` or `a.b.c`. Which parts name a table, a column or a key is for the binder to say. */
    | { kind: 'name'; parts: Identifier[] }
    | { kind: 'member'; object: ExpressionSyntax; key: Identifier }
    | { kind: 'and' | 'or'; operands: ExpressionSyntax[] }
    | { kind: 'not' | 'negate' | 'isNull'; operand: ExpressionSyntax }
    | { kind: 'compare'; operator: ComparisonOperator; left: ExpressionSyntax; right: ExpressionSyntax }
    | { kind: 'isDistinct'; left: ExpressionSyntax; right: ExpressionSyntax }
    | { kind: 'arithmetic'; operator: ArithmeticOperator; left: ExpressionSyntax; right: ExpressionSyntax }
    | { kind: 'in'; operand: ExpressionSyntax; list: ExpressionSyntax[] }
    | { kind: 'case'; branches: { when: ExpressionSyntax; then: ExpressionSyntax }[]; otherwise?: ExpressionSyntax }
    | { kind: 'cast'; operand: ExpressionSyntax; type: TypeName; lenient: boolean }
    | { kind: 'lambda'; parameter: Identifier; body: ExpressionSyntax }
    | { kind: 'row'; items: ExpressionSyntax[] }
    | { kind: 'subquery' | 'exists'; query: QuerySyntax }
    | { kind: 'inSubquery'; operand: ExpressionSyntax; query: QuerySyntax }
    | CallSyntax
  );

export interface TypeName extends Place {
  /** In lower case, without its parameters. */
  name: string;
  /** The numbers in `decimal(12, 2)`. */
  parameters: number[];
  /** The names in `row(name varchar, size bigint)`. */
  fields?: string[];
}

export interface SortSyntax {
  value: ExpressionSyntax;
  descending: boolean;
  nullsFirst: boolean;
}

export interface WindowSyntax {
  /** A window of the WINDOW clause, which this one extends. */
  base?: Identifier;
  partitionBy: ExpressionSyntax[];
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
    | { kind: 'unnest'; value: ExpressionSyntax; ordinality: boolean; alias?: Alias }
    | { kind: 'join'; type: JoinType; left: FromSyntax; right: FromSyntax; on?: ExpressionSyntax; using?: Identifier[] }
  );

export type SelectItem =
  | (Place & { kind: 'star'; qualifier: Identifier[]; except: Identifier[] })
  | { kind: 'value'; value: ExpressionSyntax; alias?: Identifier };

export interface SelectSyntax extends Place {
  kind: 'select';
  distinct: boolean;
  items: SelectItem[];
  from?: FromSyntax;
  where?: ExpressionSyntax;
  /** Each grouping set. A plain GROUP BY has one. */
  groupBy?: ExpressionSyntax[][] | 'all';
  having?: ExpressionSyntax;
  windows: { name: Identifier; window: WindowSyntax }[];
  qualify?: ExpressionSyntax;
}

export type SetOperator = 'union all' | 'union' | 'intersect' | 'except';

export type QueryBody =
  | SelectSyntax
  | (Place & { kind: 'values'; rows: ExpressionSyntax[][] })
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
export function operandsOf(syntax: ExpressionSyntax): ExpressionSyntax[] {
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
    case 'lambda':
      return [syntax.body];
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

function optional(syntax: ExpressionSyntax | undefined): ExpressionSyntax[] {
  return syntax ? [syntax] : [];
}
