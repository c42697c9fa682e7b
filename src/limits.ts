// The stated limits. Past one, a job is refused with a message that names it.

export { MAX_JSON_DEPTH, MAX_NUMBER_DIGITS } from '../wasm/core/abi.js';

const MEBIBYTE = 2 ** 20;

export const MAX_RECORD_BYTES = 64 * MEBIBYTE;
export const MAX_COLUMNS = 32_768;
export const MAX_EXPRESSION_DEPTH = 200;
/** Different fields that one query may name. */
export const MAX_QUERY_FIELDS = 1024;
/** Athena's limit too. */
export const MAX_SQL_CHARACTERS = 262_144;
/** Parentheses, subqueries, joins and chains of operators each count. AND, OR, `||` and UNION ALL chains do not. */
export const MAX_SQL_DEPTH = 200;
export const MAX_GROUPING_SETS = 32;
/** A regular expression's instructions, once counted repetitions of groups are written out. */
export const MAX_REGEX_INSTRUCTIONS = 50_000;
/** Tables and subqueries in one query, where a WITH query counts for each of its uses. */
export const MAX_SQL_SELECTS = 5000;
/** Of one expression, with the aliases and subqueries' columns that it names written out. */
export const MAX_SQL_EXPRESSION = { nodes: 50_000, depth: 1000 };
/** The looked-up side of a join, after its own filters and with only the columns that are used. */
export const MAX_JOIN_ROWS = 5_000_000;
export const MAX_JOIN_BYTES = 256 * MEBIBYTE;
/** One partition of a window, which is held in memory. */
export const MAX_WINDOW_ROWS = 2_000_000;
