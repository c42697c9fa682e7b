// Text from users' data, made safe to show. Free of Node, because the web view shares it.

/** C0 and C1 controls, line and paragraph separators, and everything that changes the direction of text. */
// eslint-disable-next-line no-control-regex
const UNSAFE = /[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
/** Bare, these would pass for a missing key or for a quoted one, or would hide some of their characters. */
const MISLEADING = /^$|^null$|^["\s\u200b\ufeff]|[\s\u200b\ufeff]$/;

/** One line that cannot drive a terminal. */
export function printable(text: string): string {
  return text.replace(UNSAFE, escaped);
}

/** As `printable`, but line ends and tabs stay. */
export function printableLines(text: string): string {
  return text.replace(UNSAFE, (character, at: number) => {
    const layout = character === '\n' || character === '\t' || text.startsWith('\r\n', at);
    return layout ? character : escaped(character);
  });
}

/** JSON that reads back as the same value and is safe to print. */
export function jsonText(value: unknown, indent?: number): string {
  return printableLines(JSON.stringify(value, undefined, indent));
}

/** As `jsonText`, and quicker for the printable ASCII that most keys are. */
export function jsonString(text: string): string {
  return /^[ !#-[\]-~]*$/.test(text) ? `"${text}"` : jsonText(text);
}

/** A key as people see it. It is quoted wherever it could be taken for another: `null` is missing, `"null"` is text. */
export function keyLabel(key: string | null): string {
  if (key === null) return 'null';
  return MISLEADING.test(key) || key.search(UNSAFE) >= 0 ? jsonText(key) : key;
}

function escaped(character: string): string {
  return SHORT_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}
