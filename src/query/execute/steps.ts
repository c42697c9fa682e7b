// Builds a plan's steps in a kernel's pipeline.
import type { Address } from '../../kernel/exports.js';
import type { TaskContext } from '../../protocol/task-context.js';
import { loadBroadcast, retainBroadcasts } from '../../task/broadcast-cache.js';
import { type Expression, junction, numberInKey, tuple } from '../plan/expression.js';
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
  const number = numberInKey(step.keys);
  kernel.call.addLookup(
    pipeline,
    table,
    key!,
    number ? compiler.compile(number) : 0,
    slot!,
    condition,
    outer,
    step.first ?? false,
  );
}

/** Neighbouring filters on one typed column, as the two ends of a range are, then test its dictionary together. */
export function withRangesJoined(steps: PlanStep[]): PlanStep[] {
  const joined: PlanStep[] = [];
  for (const step of steps) {
    const last = joined.at(-1);
    const column = step.kind === 'filter' && comparedColumn(step.condition);
    if (column && last?.kind === 'filter' && comparedColumn(last.condition) === column) {
      joined[joined.length - 1] = { kind: 'filter', condition: junction('and', [last.condition, step.condition]) };
    } else joined.push(step);
  }
  return joined;
}

/** The typed field that a condition compares with a literal. */
function comparedColumn(condition: Expression): string | undefined {
  if (condition.kind !== 'call' || condition.name !== 'compare' || condition.args[1]!.kind !== 'literal')
    return undefined;
  let value = condition.args[0]!;
  while (value.kind === 'call' && value.name === 'cast') value = value.args[0]!;
  return value.kind === 'field' && !value.untyped ? value.name : undefined;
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
