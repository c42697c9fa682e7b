export interface Column {
  name: string;
  /** `key` and `time` cells are text; a `time` is a UTC bucket such as `2026-03-04T01:00:00Z`. */
  type: 'key' | 'time' | 'number';
}

/** A number is held as the text of a JSON number, so that it keeps all its digits. */
export type Cell = string | null;

/** A query's result, in its final order: key columns, `count`, then the measures. */
export interface ResultSet {
  columns: Column[];
  rows: Cell[][];
}
