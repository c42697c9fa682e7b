// Lays a JSON file or a log out in the kernel: its layers, and the column that each wanted field is read from.
import { LOG_PARTS, Place, Scanner as Kind, Shape } from '../../wasm/core/abi.js';
import type { Dialect, FieldOwner } from '../input/dialect.js';
import { matchingFields, resolveField } from '../input/fields.js';
import type { KeyedLayer, LogLayer, TokenLayer, TokenShape } from '../input/logs/layout.js';
import type { Address } from '../kernel/exports.js';
import type { Fields } from '../kernel/fields.js';
import type { Kernel } from '../kernel/kernel.js';
import { fillKeyTree, fillRootPath, keyIdentity, type WantedKey } from './key-trees.js';

const SHAPES: Record<TokenShape, Shape> = {
  bare: Shape.Bare,
  status: Shape.Status,
  duration: Shape.Duration,
  address: Shape.Address,
  'date-and-clock': Shape.DateAndClock,
  'before-bracket': Shape.BeforeBracket,
  bracketed: Shape.Bracketed,
  quoted: Shape.Quoted,
  request: Shape.Request,
  'raw-request': Shape.RawRequest,
  'raw-before-quote': Shape.RawBeforeQuote,
  'raw-last': Shape.RawLast,
  timestamp: Shape.Timestamp,
  priority: Shape.Priority,
  tag: Shape.Tag,
  'structured-data': Shape.StructuredData,
  rest: Shape.Rest,
  literal: Shape.Literal,
  variable: Shape.Variable,
  list: Shape.List,
};
const KINDS = { json: Kind.JsonStream, jsonl: Kind.JsonLines, logfmt: Kind.Logfmt };

/** Where one of the kernel's fields is read from. */
export interface Placement {
  field: Address;
  layer: number;
  /** A `Place`, or a token and its part. */
  place: number;
  key?: string;
  anyCase?: boolean;
  /** The format has it, whether or not any record does. */
  isDeclared?: boolean;
}

export function scannerKindOf(layer: LogLayer): Kind {
  return layer.type === 'tokens' ? Kind.Log : KINDS[layer.format];
}

/** Whether the innermost layer's records are given to callbacks whole, as parsed JSON. */
export function hasWholeRecords({ layers }: Dialect): boolean {
  return layers?.at(-1)?.type === 'keys';
}

/** The fields that callbacks get as columns of text. */
export function columnNames(dialect: Dialect): string[] {
  const { fields, layers, owners } = dialect;
  if (!hasWholeRecords(dialect)) return fields;
  return fields.filter((name) => {
    const owner = owners?.get(name);
    return owner !== undefined && (owner.layer < layers!.length - 1 || owner.field === undefined);
  });
}

/** The layer and field that a name means. In JSON and logfmt, a name that the sample lacks is a key all the same. */
export function ownerOf(dialect: Dialect, name: string, fileName: string, hint?: string): FieldOwner {
  const { layers, owners, fields, keyed } = dialect as Required<Dialect>;
  const ownerOfField = (field: string): FieldOwner => (owners as Dialect['owners'])?.get(field) ?? { layer: 0, field };
  if (!keyed) return ownerOfField(fields[resolveField(dialect, name, fileName, hint)]!);
  if (fields.includes(name)) return ownerOfField(name);
  const hasFixedNames = (layer: LogLayer): boolean => layer.type === 'tokens' || layer.documented !== undefined;
  const [match, other] = layers.some(hasFixedNames) ? matchingFields(dialect, name) : [];
  const owner = match === undefined || other !== undefined ? undefined : ownerOfField(match);
  if (owner && hasFixedNames(layers[owner.layer]!)) return owner;
  return { layer: layers.findLastIndex(({ type }) => type === 'keys'), field: name };
}

export function placementOf(layers: LogLayer[], field: Address, owner: FieldOwner, anyCase: boolean): Placement {
  const layer = layers[owner.layer]!;
  const shared = { field, layer: owner.layer };
  const name = owner.field;
  if (name === undefined) return { ...shared, place: Place.Line, isDeclared: true };
  if (layer.type === 'tokens') {
    const token = layer.tokens.findIndex(({ names }) => names.includes(name));
    const place = token < 0 ? Place.None : token * LOG_PARTS + layer.tokens[token]!.names.indexOf(name);
    return { ...shared, place, isDeclared: true };
  }
  const ignoresCase = anyCase || layer.documented !== undefined;
  const identity = (key: string): string => keyIdentity(key, ignoresCase);
  const { envelope, documented } = layer;
  const isMember = envelope?.some((member) => identity(member) === identity(name));
  const isDeclared =
    documented &&
    (documented.includes(name) || documented.some((path) => `${identity(path)}.`.startsWith(`${identity(name)}.`)));
  return { ...shared, place: isMember ? Place.Envelope : Place.Key, key: name, anyCase: ignoresCase, isDeclared };
}

export class LayerBuilder {
  /** The kernel frees nothing, so files that are read alike share one layout. */
  readonly #layouts = new Map<string, Address>();
  readonly #syntaxes = new Map<string, number>();
  /** AWS's layers are the same objects from file to file. */
  readonly #syntaxOfLayer = new WeakMap<LogLayer, number>();
  /** By depth: the field that carries a layer's payload to the next. */
  readonly #payloads: Address[] = [];

  constructor(
    private readonly kernel: Kernel,
    private readonly fields: Fields,
  ) {}

  /** Returns the outermost layer. */
  build(layers: LogLayer[], wanted: Placement[]): Address {
    const payloads = layers.slice(0, -1).map(({ payload }, layer) => {
      const field = (this.#payloads[layer] ??= this.fields.whole());
      return placementOf(layers, field, { layer, field: payload }, false);
    });
    const placements = [...wanted, ...payloads];
    const signature = layers.map((layer) => this.#syntaxNumber(layer)).join() + JSON.stringify(placements);
    let outermost = this.#layouts.get(signature);
    if (outermost !== undefined) return outermost;

    let outer = 0;
    for (const [depth, layer] of layers.entries()) {
      const own = placements.filter((placement) => placement.layer === depth);
      const add = (syntax: Address): Address =>
        this.kernel.call.addLayer(scannerKindOf(layer), syntax, outer, this.#payloads[depth - 1] ?? 0);
      outer = layer.type === 'tokens' ? this.#addTokens(layer, own, add) : this.#addKeys(layer, own, add);
      outermost ??= outer;
    }
    this.#layouts.set(signature, outermost!);
    return outermost!;
  }

  #syntaxNumber(layer: LogLayer): number {
    if (!this.#syntaxOfLayer.has(layer)) {
      const syntax = JSON.stringify(syntaxOf(layer));
      if (!this.#syntaxes.has(syntax)) this.#syntaxes.set(syntax, this.#syntaxes.size);
      this.#syntaxOfLayer.set(layer, this.#syntaxes.get(syntax)!);
    }
    return this.#syntaxOfLayer.get(layer)!;
  }

  /** The scanner stops after the last token that is required or wanted. */
  #addTokens(layer: TokenLayer, placements: Placement[], add: (syntax: Address) => Address): Address {
    const { kernel } = this;
    const { tokens, required, delimiter, directive = '' } = layer;
    const list = kernel.call.addTokenList(delimiter.charCodeAt(0), required, ...kernel.keep(directive));
    const count = Math.max(required, ...placements.map(({ place }) => Math.floor(place / LOG_PARTS) + 1));
    for (const { shape, content = 'bare', words = 0, text = '' } of tokens.slice(0, count)) {
      kernel.call.addToken(list, SHAPES[shape], SHAPES[content], words, ...kernel.keep(text));
    }
    const address = add(list);
    for (const { field, place } of placements) kernel.call.addColumn(address, field, place, 0, true);
    return address;
  }

  #addKeys(layer: KeyedLayer, placements: Placement[], add: (syntax: Address) => Address): Address {
    const { kernel } = this;
    const { call } = kernel;
    const [exact, anyCase, envelope] = [call.addKeyNode(), call.addKeyNode(), call.addKeyNode()];
    const root = layer.root ? call.addKeyNode() : 0;
    const set = call.addKeySet(exact, anyCase, envelope, root);
    const address = add(set);
    const trees = new Map([exact, anyCase, envelope].map((node) => [node, new Map<string, WantedKey>()]));
    for (const placement of placements) {
      const { field, place, key, isDeclared = false } = placement;
      const tree = trees.get(place === Place.Envelope ? envelope : placement.anyCase ? anyCase : exact)!;
      const identity = key === undefined ? undefined : keyIdentity(key, tree !== trees.get(exact));
      const original = identity === undefined ? undefined : tree.get(identity);
      const column = call.addColumn(address, field, place, original?.column ?? 0, isDeclared);
      if (identity === undefined || original) continue;
      tree.set(identity, {
        steps: layer.format === 'logfmt' || place === Place.Envelope ? [key!] : key!.split('.'),
        column,
      });
    }
    for (const [node, keys] of trees) fillKeyTree(kernel, set, node, [...keys.values()], node !== exact);
    if (layer.root) fillRootPath(kernel, set, root, layer.root);
    return address;
  }
}

/** All that the kernel is told of a layer. */
function syntaxOf(layer: LogLayer): unknown {
  if (layer.type === 'keys') return [layer.format, layer.root];
  const tokens = layer.tokens.map(({ shape, content, words, text }) => `${shape} ${content} ${words} ${text}`);
  return [layer.required, layer.delimiter, layer.directive, tokens];
}
