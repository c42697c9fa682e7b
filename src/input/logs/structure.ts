// Chooses which of a log's layers a job reads, and gives their fields one set of names.
import { pathFields } from '../../storage/listing/path-fields.js';
import { didYouMean } from '../../suggest.js';
import type { Decision, Evidence, FieldOwner, Structure } from '../dialect.js';
import { matchingFields, pathFieldOf } from '../fields.js';
import { type FoundLayer, JSON_LINE } from './detect-layers.js';
import type { LogLayer } from './layout.js';

export const LINE_FIELD = 'line';

export type LayeredStructure = Pick<Structure, 'format' | 'fields' | 'decisions'> & Partial<Structure>;

/** Whether a name is among some dotted paths, or above or below one, in any case. */
export function hasPath(paths: string[], name: string): boolean {
  const wanted = `${name.toLowerCase()}.`;
  return paths.some(
    (path) => `${path.toLowerCase()}.`.startsWith(wanted) || wanted.startsWith(`${path.toLowerCase()}.`),
  );
}

export function hasField(layer: LogLayer, name: string): boolean {
  return layer.type === 'keys' ? hasPath(layer.fields, name) : matchingFields(layer, name).length > 0;
}

/** The fields that the job names, without those that the file's path supplies. */
export function wantedOfRecords({ wanted, fileName }: Evidence): string[] {
  if (wanted.length === 0) return wanted;
  const path = pathFields(fileName);
  return wanted.filter((name) => pathFieldOf(path, name) === undefined);
}

/**
 * Where layers have a name in common, it means the field of the first here: JSON around the rest, then the innermost
 * layer if most lines have it, then the prefixes from the outside in.
 */
function byPrecedence(found: FoundLayer[]): FoundLayer[] {
  const rank = (candidate: FoundLayer): number =>
    candidate.prefix !== undefined ? 2 : candidate === found[0] ? 0 : candidate.isUsual ? 1 : 3;
  return found.toSorted((a, b) => rank(a) - rank(b));
}

/** The layers down to the innermost that has a wanted field. With `whole`, also those that most lines have. */
export function neededLayers(found: FoundLayer[], wanted: string[], whole: boolean): FoundLayer[] {
  const ranked = byPrecedence(found);
  const innermost = found.at(-1)!;
  const owners = wanted.map((name) => ranked.find(({ layer }) => hasField(layer, name)));
  const unknown = wanted.filter((_, index) => owners[index] === undefined);
  if (unknown.length > 0 && innermost.layer.payload !== undefined && mayHoldJson(found)) {
    // This file's first messages tell nothing, but those of the files beside it may be JSON.
    const names = found.flatMap(({ layer }) => layer.fields);
    const isMisspelt = unknown.some((name) => didYouMean(name, names) !== undefined);
    if (!isMisspelt) return [...found, { layer: JSON_LINE.layer([], String), isUsual: false }];
  }
  const unusual = found.findIndex(({ isUsual }) => !isUsual);
  const usual = whole ? (unusual < 0 ? found.length : unusual) : 1;
  return found.slice(0, Math.max(1, usual, ...owners.map((owner) => found.indexOf(owner ?? innermost) + 1)));
}

function mayHoldJson(found: FoundLayer[]): boolean {
  return found[0]!.layer.type === 'keys' || found.some(({ prefix }) => prefix?.startsWith('Lambda'));
}

/** `withLine` adds the field that holds the whole line, and makes a record of every line, whether it fits or not. */
export function layeredStructure(found: FoundLayer[], withLine = false): LayeredStructure {
  const layers = found.map(({ layer }) => layer);
  const [outermost] = layers as [LogLayer];
  const innermost = layers.at(-1)!;
  const shared = {
    format: outermost.type === 'keys' ? outermost.format : innermost.format,
    layers,
    keyed: layers.some(({ type }) => type === 'keys'),
    kind: layers.findLast(({ kind }) => kind !== undefined)?.kind,
    delimiter: outermost.type === 'tokens' ? outermost.delimiter : ' ',
    decisions: found.flatMap(decisionsOf),
  };
  if (layers.length === 1 && !withLine) return { ...shared, fields: outermost.fields, aliases: outermost.aliases };

  const owners = new Map<string, FieldOwner>(withLine ? [[LINE_FIELD, { layer: 0 }]] : []);
  const aliases = new Map<string, string[]>();
  for (const candidate of byPrecedence(found)) {
    const depth = found.indexOf(candidate);
    const qualifier = candidate.prefix !== undefined ? 'prefix' : (layers[depth - 1]?.payload ?? 'record');
    const names = new Map<string, string>();
    for (const field of candidate.layer.fields) {
      const name = [field, `${qualifier}.${field}`].find((free) => !owners.has(free));
      if (name === undefined) continue;
      owners.set(name, { layer: depth, field });
      names.set(field, name);
    }
    for (const [alias, [field]] of candidate.layer.aliases ?? []) {
      if (!aliases.has(alias) && names.has(field!)) aliases.set(alias, [names.get(field!)!]);
    }
  }
  for (const name of owners.keys()) aliases.delete(name);
  const order = ({ layer, field }: FieldOwner): number => (field === undefined ? layers.length : layer);
  const fields = [...owners].sort(([, a], [, b]) => order(a) - order(b)).map(([name]) => name);
  return { ...shared, fields, aliases, owners, keepsEveryLine: withLine };
}

function decisionsOf({ layer, prefix }: FoundLayer, depth: number, found: FoundLayer[]): Decision[] {
  if (prefix !== undefined) return [{ topic: 'prefix', choice: prefix, reason: 'the first lines begin so' }];
  const outer = found[depth - 1]?.layer;
  if (outer?.type !== 'keys' && found[0]!.layer.type !== 'keys') return [];
  return outer ? [{ topic: outer.payload!, choice: layer.format, reason: 'its first values have that layout' }] : [];
}
