// Recognises lines of key=value pairs.
import type { LineSyntax } from './layout.js';

const SAMPLE_FIELDS = 200;
const PAIR = /(?<=^|\s)([^\s="]+)=(?:"(?:[^"\\]|\\.)*"|\S*)/g;
/** Two pairs at the start. One alone is as likely a line of a configuration file. */
const TWO_PAIRS = /^[\w.@/#:-]+=(?:"(?:[^"\\]|\\.)*"|[^\s"]*)(?:\s+[\w.-]+)*\s+[\w.@/#:-]+=/;

export const LOGFMT: LineSyntax = {
  format: 'logfmt',
  fits: (line) => line.includes('=') && TWO_PAIRS.test(line),
  layer(lines, decode) {
    const keys = new Set(lines.flatMap((line) => [...line.matchAll(PAIR)].map(([, key]) => key!)));
    const fields = [...keys].slice(0, SAMPLE_FIELDS).map(decode);
    return { type: 'keys', format: 'logfmt', fields, kind: { name: 'a logfmt log', family: 'application' } };
  },
};
