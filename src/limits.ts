// The stated limits. Past one, a job is refused with a message that names it.

const MEBIBYTE = 2 ** 20;

export const MAX_RECORD_BYTES = 64 * MEBIBYTE;
export const MAX_COLUMNS = 32_768;
export const MAX_JSON_DEPTH = 1024;
export const MAX_EXPRESSION_DEPTH = 200;
/** Different fields that one query may name. */
export const MAX_QUERY_FIELDS = 1024;
/** Digits on either side of a number's decimal point, once its exponent is applied. A longer number is invalid. */
export const MAX_NUMBER_DIGITS = 1000;
/** Rows in a result. More groups than this need `--top`. */
export const MAX_RESULT_ROWS = 10_000_000;
/** Athena's limit too. */
export const MAX_SQL_CHARACTERS = 262_144;
/** Parentheses, subqueries, joins and chains of operators each count. AND, OR, `||` and UNION ALL chains do not. */
export const MAX_SQL_DEPTH = 200;
export const MAX_GROUPING_SETS = 32;
