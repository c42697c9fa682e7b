// Builds the kernel's tree of the keys that a JSON or logfmt layer looks for.
import { MAX_JSON_DEPTH } from '../../wasm/core/abi.js';
import type { Address } from '../kernel/exports.js';
import type { Kernel } from '../kernel/kernel.js';

/** In a longer path, one key may spell one step or the whole path, but not a run of steps: there are too many runs. */
const MAX_JOINED_STEPS = 16;

export interface WantedKey {
  steps: string[];
  column: Address;
}

interface Edge {
  key: string;
  child?: Address;
  column?: Address;
}

/** The text by which two keys are the same. */
export function keyIdentity(key: string, anyCase: boolean): string {
  return anyCase ? key.replace(/[A-Z]+/g, (letters) => letters.toLowerCase()) : key;
}

/** A key may spell several steps of a path at once, so `a.b` finds `{"a.b": 1}` too. */
export function fillKeyTree(kernel: Kernel, set: Address, top: Address, wanted: WantedKey[], anyCase: boolean): void {
  const nodes = new Map<string, Address>();
  const edges = new Map<Address, Map<string, Edge>>();
  const nodeAt = (steps: string[]): Address => {
    if (steps.length === 0) return top;
    const path = keyIdentity(steps.join('.'), anyCase);
    if (!nodes.has(path)) nodes.set(path, kernel.call.addKeyNode());
    return nodes.get(path)!;
  };
  const connect = ({ steps, column }: WantedKey, from: number, to: number): void => {
    const node = nodeAt(steps.slice(0, from));
    const key = steps.slice(from, to).join('.');
    const keys = edges.get(node) ?? new Map<string, Edge>();
    const edge = keys.get(keyIdentity(key, anyCase)) ?? { key };
    Object.assign(edge, to === steps.length ? { key, column } : { child: nodeAt(steps.slice(0, to)) });
    edges.set(node, keys.set(keyIdentity(key, anyCase), edge));
  };
  for (const path of wanted) {
    const { length } = path.steps;
    connect(path, 0, length);
    for (let from = 0; from < length && length <= MAX_JSON_DEPTH; from++) {
      const last = length <= MAX_JOINED_STEPS ? length : from + 1;
      for (let to = from + 1; to <= last; to++) connect(path, from, to);
    }
  }
  for (const [node, keys] of edges) {
    for (const { key, child = 0, column = 0 } of keys.values()) {
      kernel.call.addKey(set, node, ...kernel.keep(`"${key}"`), anyCase, child, column);
    }
  }
}

/** A chain of nodes, one for each step of a root path. */
export function fillRootPath(kernel: Kernel, set: Address, top: Address, steps: string[]): void {
  let node = top;
  for (const [index, step] of steps.entries()) {
    const child = index + 1 < steps.length ? kernel.call.addKeyNode() : 0;
    kernel.call.addKey(set, node, ...kernel.keep(`"${step}"`), false, child, 0);
    node = child;
  }
}
