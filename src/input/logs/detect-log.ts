// Recognises a log whose records are lines of text.
import type { Evidence } from '../dialect.js';
import { firstLines } from '../lines.js';
import type { Format } from '../options.js';
import { declaredLayer } from './declared.js';
import { chosenSyntax, detectLayers, type FoundLayer, layersAround } from './detect-layers.js';
import { FanfoldError } from '../../errors.js';
import {
  hasField,
  type LayeredStructure,
  layeredStructure,
  LINE_FIELD,
  neededLayers,
  wantedOfRecords,
} from './structure.js';

/** Behind a prefix, the lines of one format may be few among a program's other output. */
const MIXED_SAMPLE_LINES = 300;
/** These, and a W3C log with a header, have no `line`. A job that asks for the lines of any other log gets them. */
const FORMATS_WITHOUT_LINE: Format[] = ['access-log', 'alb', 's3-access'];

export interface DetectedLog {
  structure: LayeredStructure;
  reason: string;
  /** Its first line is of another kind, and may be a table's header. */
  yieldsToTable?: boolean;
  /** A file that is named as a table is read as one. */
  yieldsToName?: boolean;
}

/** For --format and --log-format. Undefined if they name no log of lines. */
export function chosenLog(evidence: Evidence, lines: string[]): LayeredStructure | undefined {
  const { options, decode, fileName, purpose } = evidence;
  const declared = options.logFormat === undefined ? declaredLayer(lines.map(decode), options.format) : undefined;
  if (declared) return layeredStructure([{ layer: declared, isUsual: true }]);
  if (options.format === 'zeek') {
    throw new FanfoldError('input', `${fileName} has no #fields line, as a Zeek log must`, {
      hint: 'Without its header it is a table: give --format tsv and --columns.',
    });
  }
  const sample = { lines: firstLines(evidence, MIXED_SAMPLE_LINES), decode };
  if (options.format === 'syslog') {
    const found = detectLayers(sample, 0, 'syslog');
    return layeredStructure(neededLayers(found, wantedOfRecords(evidence), purpose !== 'query'));
  }
  const syntax = chosenSyntax(options);
  if (!syntax) return undefined;
  const isPlain = lines.length > 0 && lines.every((line) => syntax.fits(line));
  return layeredStructure(layersAround(syntax, isPlain ? { lines, decode } : sample, options.logFormat !== undefined));
}

export function detectLog(evidence: Evidence, lines: string[]): DetectedLog | undefined {
  const { decode, purpose } = evidence;
  const declared = declaredLayer(lines.map(decode), undefined);
  let found: FoundLayer[] = declared ? [{ layer: declared, isUsual: true }] : detectLayers({ lines, decode });
  if (found.length === 0) return undefined;
  const reason = declared ? 'its header names the fields' : 'most of the first lines have that layout';
  const { format } = found[0]!.layer;
  if (found.length === 1 && (format === 'cloudfront' ? declared : FORMATS_WITHOUT_LINE.includes(format))) {
    return { structure: layeredStructure(found), reason };
  }
  const hasPrefix = found[0]!.prefix !== undefined;
  if (hasPrefix) {
    const wider = detectLayers({ lines: firstLines(evidence, MIXED_SAMPLE_LINES), decode });
    if (wider[0]?.prefix === found[0]!.prefix) found = wider;
  }

  const owns = (name: string): boolean => found.some(({ layer }) => hasField(layer, name));
  const wanted = wantedOfRecords(evidence);
  const others = wanted.filter((name) => name !== LINE_FIELD);
  if (wanted.includes('word') && !owns('word')) return undefined;
  if (others.length === 0 && (!found[0]!.isUsual || (wanted.length > 0 && purpose === 'query'))) return undefined;
  const { layer: innermost, isUsual } = found.at(-1)!;
  const hasFixedFields = isUsual && innermost.kind !== undefined && innermost.kind.family !== 'application';
  const withLine = purpose === 'callbacks' || (wanted.includes(LINE_FIELD) && !owns(LINE_FIELD));
  const yieldsToTable = !declared && (!found[0]!.isUsual || isOddFirstLine(evidence, lines, found[0]!));
  const yields = { yieldsToTable, yieldsToName: !declared };
  if (purpose === 'query' && wanted.length === 0 && !hasFixedFields) {
    const { kind } = layeredStructure(neededLayers(found, [], true));
    const structure: LayeredStructure = { format: 'lines', fields: [LINE_FIELD], decisions: [], kind };
    return { structure, reason: 'only its lines are counted', ...yields };
  }
  const needed = neededLayers(found, others, purpose !== 'query' || wanted.length === 0);
  return { structure: layeredStructure(needed, withLine), reason, ...yields };
}

function isOddFirstLine({ decode }: Evidence, [first]: string[], { prefix, layer }: FoundLayer): boolean {
  // A table with ` | ` between its columns looks like Compose's output in every line.
  if (prefix === 'Docker Compose') return !/^\S+[-_]\d+ /.test(first!);
  const [alone] = detectLayers({ lines: [first!], decode });
  return alone?.layer.format !== layer.format || alone.prefix !== prefix;
}
