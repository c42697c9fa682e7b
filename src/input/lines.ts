import type { Evidence } from './dialect.js';

const EXCERPT_LENGTH = 60;

/** The first lines that are not blank, without their line ends. A line that the head cuts short is left out. */
export function firstLines({ text, start, newline, complete }: Evidence, limit: number): string[] {
  const lines: string[] = [];
  for (let at = start; at < text.length && lines.length < limit;) {
    let end = text.indexOf(newline, at);
    if (end < 0 && !complete) break;
    if (end < 0) end = text.length;
    const line = text.slice(at, text[end - 1] === '\r' ? end - 1 : end);
    if (line.trim() !== '') lines.push(line);
    at = end + 1;
  }
  return lines;
}

/** Whether at least half of the lines, and at least one, pass the test. */
export function mostLines(lines: string[], test: (line: string) => boolean): boolean {
  return lines.length > 0 && lines.filter(test).length * 2 >= lines.length;
}

export function shortened(text: string): string {
  return text.length > EXCERPT_LENGTH ? `${text.slice(0, EXCERPT_LENGTH)}…` : text;
}

/** A piece of a file, short and with its control characters spelled out, for a message. */
export function excerpt(text: string): string {
  return JSON.stringify(shortened(text));
}
