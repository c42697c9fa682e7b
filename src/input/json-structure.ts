// What a JSON file's records are, which fields they have, and what their payload holds.
import { shellCommand } from '../shell.js';
import { provenConventions } from './columns.js';
import type { Decision, Evidence } from './dialect.js';
import { arrayWith, NO_ROOT, outlineOf, type RootArray, rootSteps, wellKnownArray } from './json-root.js';
import { flattened, SAMPLE_BYTES, SAMPLE_FIELDS, sampleObjects } from './json-sample.js';
import { excerpt } from './lines.js';
import {
  cloudTrail,
  CLOUDTRAIL_ROOT,
  cloudWatch,
  CLOUDWATCH_ROOT,
  knownJson,
  type KnownJson,
} from './logs/aws-json.js';
import { chosenSyntax, detectLayers, type FoundLayer, layersAround } from './logs/detect-layers.js';
import { type KeyedLayer, once } from './logs/layout.js';
import {
  hasField,
  hasPath,
  type LayeredStructure,
  layeredStructure,
  neededLayers,
  wantedOfRecords,
} from './logs/structure.js';

/** The sample of field names comes from this many objects, and that of payloads from more. */
const SAMPLE_OBJECTS = 8;
const SAMPLE_PAYLOADS = 300;
/** A string that may be a number with a comma in it, or a date that does not begin with its year. */
const LOCAL_SPELLING = /\d,\d+[^",\]}]{0,8}"|"\d\d?([-/.])\d\d?\1(?:\d\d){1,2}[" T,]/;
const CLOUDTRAIL_START = `{"${CLOUDTRAIL_ROOT}":[{"eventVersion":"1.`;

type JsonFormat = 'json' | 'jsonl';

interface Root extends Pick<RootArray, 'steps' | 'start' | 'end' | 'envelope'> {
  reason: string;
  isGuess?: boolean;
}

/** AWS's wrappers are one long line, whose end need not be waited for. */
export function beginsAsWrapper({ text, start }: Evidence): boolean {
  return text.startsWith(CLOUDTRAIL_START, start) || text.startsWith('{"messageType":', start);
}

/** A CloudTrail file as AWS writes it, told without parsing any of it: a job opens thousands. */
export function cloudTrailStructure(evidence: Evidence): LayeredStructure | undefined {
  const { text, start, purpose, wanted, options } = evidence;
  if (purpose !== 'query' || !text.startsWith(CLOUDTRAIL_START, start)) return undefined;
  if ((options.root ?? CLOUDTRAIL_ROOT) !== CLOUDTRAIL_ROOT) return undefined;
  if (wanted.some((name) => /^records(?:\.|$)/i.test(name))) return undefined;
  return documentedCloudTrail();
}

const documentedCloudTrail = once(() => {
  const known = cloudTrail();
  const layer: KeyedLayer = {
    type: 'keys',
    format: 'json',
    root: [CLOUDTRAIL_ROOT],
    fields: known.documented!,
    ...known,
  };
  return layeredStructure([{ layer, isUsual: true }]);
});

export function jsonStructure(evidence: Evidence, format: JsonFormat): LayeredStructure {
  const documents = sampleOf(evidence);
  const root = findRoot(evidence, documents);
  const part = root && { ...evidence, text: evidence.text.slice(root.start, root.end), start: 0, excerpts: [] };
  const { records, fields: sampled, hasLocalSpelling } = part ? sampleOf(part) : documents;
  const known = knownOf(root, sampled);
  const envelope = evidence.purpose === 'callbacks' ? [] : (known.envelope ?? wantedEnvelope(evidence, root, sampled));
  const fields = [...new Set([...sampled, ...(known.documented ?? []), ...envelope])];
  const layer: KeyedLayer = {
    type: 'keys',
    format: root ? 'json' : format,
    root: root?.steps,
    fields,
    ...known,
    envelope,
  };
  if (root?.isGuess) layer.kind ??= { name: `JSON with its records in ${root.steps.join('.')}`, family: 'application' };

  const structure = layeredStructure(withInnerLayers(part ?? evidence, layer));
  const bytesOf = (value: unknown): string => (typeof value === 'string' ? Buffer.from(value).toString('latin1') : '');
  const rows = hasLocalSpelling
    ? records.map((record) => structure.fields.map((name) => bytesOf(record.get(name))))
    : [];
  const conventions = provenConventions(evidence, structure.fields, rows);
  const rootDecisions: Decision[] = root ? [{ topic: 'root', choice: root.steps.join('.'), reason: root.reason }] : [];
  return {
    ...structure,
    ...conventions,
    decisions: [...rootDecisions, ...structure.decisions, ...conventions.decisions],
  };
}

interface RecordSample {
  records: Map<string, unknown>[];
  fields: string[];
  hasLocalSpelling: boolean;
}

function sampleOf(evidence: Evidence): RecordSample {
  const hasLocalSpelling = LOCAL_SPELLING.test(evidence.text.slice(0, SAMPLE_BYTES));
  const objects = sampleObjects(evidence, hasLocalSpelling ? SAMPLE_BYTES : SAMPLE_OBJECTS);
  const later = evidence.excerpts.flatMap((text) => sampleObjects({ ...evidence, text, start: 0 }, SAMPLE_BYTES));
  const records = [...objects, ...later].map((object) => new Map(flattened(object)));
  const fields = [...new Set(records.flatMap((record) => [...record.keys()]))].slice(0, SAMPLE_FIELDS);
  return { records, fields, hasLocalSpelling };
}

/** Callbacks get whole documents unless they ask otherwise: a program may take the array out itself. */
function findRoot(evidence: Evidence, documents: RecordSample): Root | undefined {
  const { options, purpose, text } = evidence;
  if (options.root === NO_ROOT) return undefined;
  if (options.root !== undefined) {
    const steps = rootSteps(options.root, text);
    const array = outlineOf(evidence).arrays.find((candidate) => candidate.steps.join('.') === steps.join('.'));
    return steps.length > 0 ? { start: 0, end: 0, envelope: [], ...array, steps, reason: 'set by --root' } : undefined;
  }

  const wanted = wantedOfRecords(evidence);
  const lacksWanted = wanted.some((name) => !hasPath(documents.fields, name));
  const isWrapped = documents.fields.includes(CLOUDTRAIL_ROOT) || documents.fields.includes(CLOUDWATCH_ROOT);
  if (!lacksWanted && !isWrapped && documents.records.length > 1) return undefined;
  const outline = outlineOf(evidence);
  const outer = [...documents.fields, ...outline.paths];
  const known = wellKnownArray(outline);
  if (known && (purpose !== 'callbacks' || lacksWanted)) {
    const isWithin = (name: string): boolean =>
      hasPath([...known.paths, ...(known.steps[0] === CLOUDWATCH_ROOT ? known.envelope : [])], name);
    const isOutside = (name: string): boolean => hasPath(outer, name) && !isWithin(name);
    if (!wanted.some(isOutside)) return { ...known, reason: 'AWS wraps its events so' };
  }

  const array = arrayWith(outline, wanted, outer);
  if (array && outline.hasMore) noteRoot(evidence, array, 'the records are the objects in', NO_ROOT, 'the documents');
  if (array) return { ...array, reason: 'the fields of the query are there', isGuess: true };
  const unread = outline.hasMore ? known : outline.arrays.find(({ paths }) => paths.size > 0);
  const isAskedFor = unread && wanted.some((name) => hasPath([unread.steps.join('.')], name));
  if (unread && !isAskedFor && (purpose !== 'callbacks' || unread !== known)) {
    noteRoot(
      evidence,
      unread,
      'the whole document is one record, with the objects in',
      unread.steps.join('.'),
      'those',
    );
  }
  return undefined;
}

function noteRoot({ notices, fileName }: Evidence, array: RootArray, fact: string, root: string, what: string): void {
  const flag = shellCommand('--root', root);
  notices.push(`${fileName}: ${fact} ${excerpt(array.steps.join('.'))}; to read ${what} as records, give ${flag}`);
}

function knownOf(root: Root | undefined, fields: string[]): KnownJson {
  const path = root?.steps.join('.');
  if (path === CLOUDWATCH_ROOT) return cloudWatch();
  const isTrail = fields.length === 0 || fields.includes('eventName') || fields.includes('eventTime');
  return path === CLOUDTRAIL_ROOT && isTrail ? cloudTrail() : knownJson(fields);
}

function wantedEnvelope({ wanted }: Evidence, root: Root | undefined, own: string[]): string[] {
  return (
    root?.envelope.filter((member) => wanted.some((name) => hasPath([member], name)) && !hasPath(own, member)) ?? []
  );
}

/** Looks into the text that each record carries, if the options name its format or the query needs more fields. */
function withInnerLayers(evidence: Evidence, layer: KeyedLayer): FoundLayer[] {
  const outer = { layer, isUsual: true };
  const { payload } = layer;
  if (payload === undefined) return [outer];
  const { options } = evidence;
  const syntax = options.format === 'jsonl' ? undefined : chosenSyntax(options);
  const wanted = wantedOfRecords(evidence);
  if (!syntax && wanted.every((name) => hasField(layer, name))) return [outer];

  const values = sampleObjects(evidence, SAMPLE_PAYLOADS).map((record) => (record as Record<string, unknown>)[payload]);
  const lines = values.flatMap((value) => (typeof value === 'string' && value.trim() !== '' ? [value.trim()] : []));
  const sample = { lines, decode: String };
  if (syntax) return [outer, ...layersAround(syntax, sample, options.logFormat !== undefined)];
  return neededLayers([outer, ...detectLayers(sample, 1)], wanted, false);
}

/** Whether the file is JSON that carries lines of another format, as Docker's does. */
export function carriesLines({ text, start }: Evidence): boolean {
  return (
    text[start] === '{' && /^\{[^\n]{0,2000}?"(?:log|logEvents)"\s*:/.test(text.slice(start, start + SAMPLE_BYTES))
  );
}
