// Builds a plan's steps in a kernel's pipeline.
import type { Address } from '../../kernel/exports.js';
import type { TaskContext } from '../../protocol/task-context.js';
import { loadBroadcast, retainBroadcasts } from '../../task/broadcast-cache.js';
import { tuple } from '../plan/expression.js';
import { lookupSlot, type Plan, type PlanStep, unnestSlots } from '../plan/plan.js';
import type { Compiler } from './compiler.js';

/** The encoded rows of each look-up step's table, by the name that the step has for it. */
export type LookupTables = ReadonlyMap<string, Uint8Array>;

export function addStep(compiler: Compiler, pipeline: Address, step: PlanStep, tables: LookupTables): void {
  const { kernel } = compiler;
  const condition = step.condition ? compiler.compile(step.condition) : 0;
  if (step.kind === 'filter') return kernel.call.addFilter(pipeline, condition);
  const { outer = false } = step;
  if (step.kind === 'unnest') {
    const [value, key, position] = unnestSlots(step.slot).map((slot) => compiler.compile(slot));
    return kernel.call.addUnnest(pipeline, compiler.compile(step.value), value!, key!, position!, condition, outer);
  }
  const table = kernel.call.indexRows(...kernel.keep(tables.get(step.table)!), step.keys.length);
  const [key, slot] = [tuple(step.keys), lookupSlot(step.slot)].map((value) => compiler.compile(value));
  kernel.call.addLookup(pipeline, table, key!, slot!, condition, outer, step.first ?? false);
}

/** A warm thread or function has them already. */
export async function loadLookupTables({ steps }: Plan, { request, environment }: TaskContext): Promise<LookupTables> {
  const hashes = steps.flatMap((step) => (step.kind === 'lookup' ? step.table : []));
  const decoder = { name: 'rows', decode: (bytes: Uint8Array) => bytes };
  const tables = new Map<string, Uint8Array>();
  retainBroadcasts(hashes, request.workFolder);
  for (const hash of hashes)
    tables.set(hash, await loadBroadcast(hash, decoder, request.workFolder, environment.storage));
  return tables;
}
