// Tells JSON from other text, and JSON lines from other JSON.
import type { Evidence } from './dialect.js';
import { objectsIn, parse, SAMPLE_BYTES } from './json-sample.js';
import { mostLines } from './lines.js';

const JSON_EXTENSIONS = ['json', 'jsonl', 'ndjson'];
/** So many objects are tried for one that spans lines. */
const SAMPLE_OBJECTS = 8;

type Found = { format: 'json' | 'jsonl'; reason: string };

/** `jsonl` can be split and recovers at the next line, so it is chosen unless some value needs more than a line. */
export function detectJson(evidence: Evidence, lines: string[]): Found | undefined {
  const text = evidence.text.slice(evidence.start);
  const named = JSON_EXTENSIONS.includes(evidence.extension);
  if (!named && lines.length > 0 && !lines.some((line) => line.includes('{') || line.includes('['))) return undefined;
  if (/^\s*\[\s*(\{\s*["}]|\]\s*$)/.test(text) || (named && /^\s*\[/.test(text))) {
    return { format: 'json', reason: 'it begins with an array' };
  }
  const begins = /^\s*\{\s*["}]/.test(text);
  if (!begins && !named && !mostLines(lines, (line) => /^\s*\{\s*".*\}\s*$/s.test(line))) return undefined;
  if (lines.length === 0) return { format: 'json', reason: 'objects are joined with no line end between them' };
  if (mostLines(lines, (line) => line.endsWith('},'))) return { format: 'json', reason: 'commas part the objects' };
  if (spansLines(text, evidence)) return { format: 'json', reason: 'an object spans several lines' };
  if (!evidence.complete && lines.some((line) => line.length > SAMPLE_BYTES && /\}\s*\{"/.test(line))) {
    return { format: 'json', reason: 'objects are joined in very long lines' };
  }
  return { format: 'jsonl', reason: 'objects end on the line where they begin' };
}

/** Tells an indented object from a line that was cut short: only the first goes on as JSON on the next line. */
function spansLines(text: string, { newline }: Evidence): boolean {
  const continued = new RegExp(`${newline}[ \\t]*["},:\\]]|[:,[][ \\t\\r]*${newline}`, 'g');
  for (let tries = 0; tries < SAMPLE_OBJECTS; tries++) {
    const match = continued.exec(text);
    if (!match) return false;
    const start = text.lastIndexOf(newline, match.index - 1) + 1;
    const object = objectsIn(text.slice(start, start + SAMPLE_BYTES), SAMPLE_BYTES).find(
      (candidate) => candidate.text.includes(newline) || !candidate.closed,
    );
    if (!object) continue;
    if (object.closed ? parse(object.text) : /^\{\s*[\r\n]\s*"|^\{\s*"[^"]*"\s*:\s*[[{]\s*[\r\n]/.test(object.text)) {
      return true;
    }
    continued.lastIndex = match.index + match[0].length;
  }
  return false;
}
