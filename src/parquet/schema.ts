// A file's schema as fields: each column, and each member of a struct by its dotted path.
import type { SchemaElement, SchemaTree } from 'hyparquet';
import { parquetSchema } from 'hyparquet/src/metadata.js';
import { Type } from '../../wasm/core/abi.js';
import { NodeKind } from '../../wasm/scan/parquet/abi.js';
import { matchingFields, resolveField } from '../input/fields.js';
import { type LeafType, leafTypeOf, vectorTypeOf } from './leaf-types.js';

const MAX_DEPTH = 100;

export type ColumnType = 'text' | 'boolean' | 'decimal' | 'double' | 'time' | 'date';

const TYPE_NAMES: Partial<Record<Type, ColumnType>> = {
  [Type.Text]: 'text',
  [Type.Boolean]: 'boolean',
  [Type.Decimal]: 'decimal',
  [Type.Double]: 'double',
  [Type.Time]: 'time',
  [Type.Date]: 'date',
};

interface Levels {
  name: string;
  /** The least definition level at which it is not null. */
  definition: number;
  /** The repetition level of a list's or map's elements, or else of the list that it is in. */
  repetition: number;
}

export interface Leaf extends Levels, LeafType {
  kind: NodeKind.Leaf;
  /** Which of a row group's column chunks holds it. */
  index: number;
  /** For messages. */
  path: string;
}

export interface Group extends Levels {
  kind: NodeKind.Struct | NodeKind.List | NodeKind.Map;
  children: ColumnNode[];
}

export type ColumnNode = Leaf | Group;

export interface ParquetSchema {
  /** The top level's names, in order. */
  columns: string[];
  fields: Map<string, ColumnNode>;
  leafCount: number;
}

/** A list, a map or a whole struct is JSON text. */
export function typeOfNode(node: ColumnNode): Type {
  return node.kind === NodeKind.Leaf ? vectorTypeOf(node) : Type.Text;
}

export function columnTypeOf(node: ColumnNode): ColumnType {
  return TYPE_NAMES[typeOfNode(node)]!;
}

/** The node that a user's name for a field means, if the file has one. Throws if it has several. */
export function findField(schema: ParquetSchema, name: string, fileName: string): ColumnNode | undefined {
  const exact = schema.fields.get(name);
  if (exact) return exact;
  const dialect = { format: 'parquet' as const, fields: [...schema.fields.keys()] };
  if (matchingFields(dialect, name).length === 0) return undefined;
  return schema.fields.get(dialect.fields[resolveField(dialect, name, fileName)]!);
}

export function leavesOf(node: ColumnNode): Leaf[] {
  return node.kind === NodeKind.Leaf ? [node] : node.children.flatMap(leavesOf);
}

/** Throws a plain error if the elements make no schema. */
export function schemaOf(elements: SchemaElement[]): ParquetSchema {
  checkShape(elements);
  const builder = new NodeBuilder();
  const top = builder.members(parquetSchema({ schema: elements }), 0, 0);
  const fields = new Map<string, ColumnNode>();
  const columns = top.map((node) => {
    let name = node.name;
    for (let copy = 2; fields.has(name); copy++) name = `${node.name}_${copy}`;
    fields.set(name, node);
    return name;
  });
  const addMembers = (path: string, node: ColumnNode): void => {
    for (const member of node.kind === NodeKind.Struct ? node.children : []) {
      const name = `${path}.${member.name}`;
      if (!fields.has(name)) fields.set(name, member);
      addMembers(name, member);
    }
  };
  top.forEach((node, index) => addMembers(columns[index]!, node));
  return { columns, fields, leafCount: builder.leafCount };
}

/** The tree is built by recursion, so its counts and its depth are checked first. */
function checkShape(elements: SchemaElement[]): void {
  const unread = [1];
  for (const { name, num_children: children = 0 } of elements) {
    while (unread.at(-1) === 0) unread.pop();
    if (unread.length === 0 || typeof name !== 'string' || !Number.isInteger(children) || children < 0) break;
    if (unread.length > MAX_DEPTH) throw new Error(`its schema is nested more than ${MAX_DEPTH} deep`);
    unread[unread.length - 1]!--;
    unread.push(children);
    if (unread.every((count) => count === 0)) return;
  }
  throw new Error('its schema is incomplete');
}

class NodeBuilder {
  leafCount = 0;

  /** A group with no columns below it holds nothing, and is left out. */
  members({ children }: SchemaTree, definition: number, repetition: number): ColumnNode[] {
    return children.flatMap((child) => this.#field(child, definition, repetition) ?? []);
  }

  /** A repeated field outside a list annotation is a list that cannot be null. */
  #field(tree: SchemaTree, definition: number, repetition: number): ColumnNode | undefined {
    const { name, repetition_type: occurs } = tree.element;
    if (occurs === undefined) throw new Error(`column ${JSON.stringify(name)} has no valid repetition`);
    if (occurs !== 'REPEATED') return this.#value(tree, definition + Number(occurs === 'OPTIONAL'), repetition);
    const element = this.#value(tree, definition + 1, repetition + 1);
    return element && { kind: NodeKind.List, name, definition, repetition: repetition + 1, children: [element] };
  }

  #value(tree: SchemaTree, definition: number, repetition: number): ColumnNode | undefined {
    const { element, children, path } = tree;
    const { name } = element;
    if (children.length === 0 && (element.type !== undefined || element.num_children === undefined)) {
      const levels = { name, definition, repetition };
      return { kind: NodeKind.Leaf, ...levels, ...leafTypeOf(element), index: this.leafCount++, path: path.join('.') };
    }
    const annotation = element.logical_type?.type ?? element.converted_type ?? '';
    const repeated = children.length === 1 && children[0]!.element.repetition_type === 'REPEATED' && children[0]!;
    if (!repeated || (annotation !== 'LIST' && !annotation.startsWith('MAP'))) {
      const members = this.members(tree, definition, repetition);
      return members[0] && { kind: NodeKind.Struct, name, definition, repetition, children: members };
    }
    const isMap = annotation !== 'LIST' && repeated.children.length === 2;
    const parts =
      isMap || wrapsElement(repeated, name)
        ? this.members(repeated, definition + 1, repetition + 1)
        : [this.#value(repeated, definition + 1, repetition + 1) ?? []].flat();
    const kind = parts.length === 2 ? NodeKind.Map : NodeKind.List;
    return parts[0] && { kind, name, definition, repetition: repetition + 1, children: parts };
  }
}

/** In the older forms of a list, the repeated field is itself the element. */
function wrapsElement({ element: { name }, children }: SchemaTree, listName: string): boolean {
  const isNamedAsElement = name === 'array' || name === `${listName}_tuple`;
  return children.length === 1 && children[0]!.element.repetition_type !== 'REPEATED' && !isNamedAsElement;
}
