export interface Column {
  name: string;
  /**
   * `key` is any text, and `time` is text such as `2026-03-04T01:00:00Z`. A `boolean` is `true` or `false`. In a `mixed`
   * column, a cell that is written as a JSON number is a number, and any other is text.
   */
  type: 'key' | 'time' | 'number' | 'boolean' | 'mixed';
  /** Its numbers are doubles, such as means, which a table for people may round. They may be `NaN` or `Infinity`. */
  double?: boolean;
  /** Its numbers are estimates, such as percentiles. */
  approximate?: boolean;
}

/** A number is held as the text of a JSON number, so that it keeps all its digits. */
export type Cell = string | null;

/** A result in its final order, whose rows may be made only as they are read. Each row is an array of its own. */
export interface RowStream {
  columns: Column[];
  rows: Iterable<Cell[]>;
}

/** A result that is held in memory. */
export interface ResultSet extends RowStream {
  rows: Cell[][];
}

const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?$/i;

/** False for text in a `mixed` column, and for a double that is not finite. */
export function isNumber(cell: string): boolean {
  return JSON_NUMBER.test(cell);
}
