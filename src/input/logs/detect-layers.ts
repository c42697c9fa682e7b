// Finds the layers of a log from a sample of its lines: any prefixes, and then the format of what follows them.
import { flattenedKeys } from '../json-sample.js';
import { mostLines } from '../lines.js';
import type { Format, ReadOptions } from '../options.js';
import { ACCESS_LOG } from './access.js';
import { AWS_LOGS } from './aws.js';
import { knownJson } from './aws-json.js';
import { HEADERLESS_LOGS } from './declared.js';
import { logFormatSyntax } from './format-string.js';
import type { LineSyntax, LogLayer } from './layout.js';
import { LOGFMT } from './logfmt.js';
import { isLambdaPlatformLine, type Prefix, PREFIXES, SYSLOG_PREFIXES, TEXT_BEFORE_JSON } from './prefixes.js';

const MAX_PREFIXES = 3;

export interface FoundLayer {
  layer: LogLayer;
  /** The name of a prefix. */
  prefix?: string;
  /** Most of the sample fits it. Otherwise it is used only for a query that needs its fields. */
  isUsual: boolean;
}

export interface LineSample {
  lines: string[];
  decode: (piece: string) => string;
}

export const JSON_LINE: LineSyntax = {
  format: 'jsonl',
  fits: (line) => line.startsWith('{') && line.endsWith('}') && /^\{\s*["}]/.test(line),
  layer(lines, decode) {
    const fields = flattenedKeys(lines.map(decode));
    return { type: 'keys', format: 'jsonl', fields, ...knownJson(fields), payload: undefined };
  },
};

/** Some of these begin with a time, so they are tried before any prefix is. */
const EXACT_SYNTAXES = [...AWS_LOGS, ...HEADERLESS_LOGS];
/** These would take a prefix for a field of their own. */
const LOOSE_SYNTAXES = [ACCESS_LOG, JSON_LINE, LOGFMT];

let lastFormat: { source: string; syntax: LineSyntax } | undefined;

/** The syntax that the options name, if they name one of a line. */
export function chosenSyntax({ format, logFormat }: ReadOptions): LineSyntax | undefined {
  if (logFormat === undefined) return [...EXACT_SYNTAXES, ...LOOSE_SYNTAXES].find((syntax) => syntax.format === format);
  if (lastFormat?.source !== logFormat) lastFormat = { source: logFormat, syntax: logFormatSyntax(logFormat) };
  return lastFormat.syntax;
}

/** For lines whose format is given. Prefixes are taken off only where that makes the lines fit. */
export function layersAround(syntax: LineSyntax, { lines, decode }: LineSample, isFormatString: boolean): FoundLayer[] {
  const search = (texts: string[], depth: number): FoundLayer[] | undefined => {
    const fitting = texts.filter((text) => syntax.fits(text));
    const here = fitting.length > 0 ? [{ layer: syntax.layer(fitting, decode), isUsual: true }] : undefined;
    if (here && (isFormatString || syntax !== ACCESS_LOG)) return here;
    const prefixes = syntax === JSON_LINE ? [...PREFIXES, TEXT_BEFORE_JSON] : PREFIXES;
    const found = depth < MAX_PREFIXES ? findPrefix(prefixes, ownLines(texts), true) : undefined;
    const inner = found && search(found.messages, depth + 1);
    return inner ? [found.layer, ...inner] : here;
  };
  return search(lines, 0) ?? [{ layer: syntax.layer(lines, decode), isUsual: true }];
}

/** Empty if the lines are no known log. Inside another layer, a syntax that only some of the lines fit is found too. */
export function detectLayers({ lines, decode }: LineSample, depth = 0, format?: Format): FoundLayer[] {
  const texts = ownLines(lines);
  const bySyntax = (syntaxes: LineSyntax[], isUsual: boolean): FoundLayer[] | undefined => {
    const fits = (syntax: LineSyntax): boolean =>
      isUsual ? mostLines(texts, (text) => syntax.fits(text)) : texts.some((text) => syntax.fits(text));
    const syntax = syntaxes.find(fits);
    const fitting = texts.filter((text) => syntax?.fits(text));
    return syntax && [{ layer: syntax.layer(fitting, decode), isUsual }];
  };
  const byPrefix = (prefixes: Prefix[], isUsual: boolean): FoundLayer[] | undefined => {
    const found = depth < MAX_PREFIXES ? findPrefix(prefixes, texts, isUsual) : undefined;
    return found && [found.layer, ...detectLayers({ lines: found.messages, decode }, depth + 1)];
  };
  if (format === 'syslog') {
    const fallback = { layer: SYSLOG_PREFIXES[0]!.layer(), isUsual: true };
    return byPrefix(SYSLOG_PREFIXES, true) ?? byPrefix(SYSLOG_PREFIXES, false) ?? [fallback];
  }
  const search = (isUsual: boolean): FoundLayer[] | undefined =>
    bySyntax(EXACT_SYNTAXES, isUsual) ?? byPrefix(PREFIXES, isUsual) ?? bySyntax(LOOSE_SYNTAXES, isUsual);
  const found = search(true) ?? (depth > 0 ? search(false) : undefined);
  return found ?? byPrefix([TEXT_BEFORE_JSON], depth === 0)?.map((layer) => ({ ...layer, isUsual: false })) ?? [];
}

function ownLines(lines: string[]): string[] {
  const mayHaveOthers = lines.some((line) => line.includes(' RequestId: ') || line.startsWith('INIT_'));
  return mayHaveOthers ? lines.filter((line) => !isLambdaPlatformLine(line)) : lines;
}

function findPrefix(
  prefixes: Prefix[],
  lines: string[],
  isUsual: boolean,
): { layer: FoundLayer; messages: string[] } | undefined {
  for (const prefix of prefixes) {
    const matches = lines.flatMap((line) => {
      const match = prefix.mayFit(line) && prefix.pattern.exec(line);
      return match ? [line.slice(match[0].length).trim()] : [];
    });
    if (matches.length === 0 || (isUsual && matches.length * 2 < lines.length)) continue;
    const messages = matches.filter((message) => message !== '');
    return { layer: { layer: prefix.layer(), prefix: prefix.name, isUsual }, messages };
  }
  return undefined;
}
