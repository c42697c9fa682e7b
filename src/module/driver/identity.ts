// What a named watch needs to know of a job module.
import { sha256 } from '../../protocol/broadcast.js';
import type { Section } from '../../protocol/delta.js';
import { APPROX_DISTINCT, isVersion1Sketch } from '../accumulators/approx-distinct.js';
import { decodeCall } from '../call.js';
import { toJson } from '../json.js';
import { unpackFromFiles } from '../params.js';
import type { ModuleWork } from '../work.js';

/** Longer parameters are known by their hash. Watch states have always held shorter ones as they are. */
const MAX_STORED_CHARACTERS = 8 * 2 ** 20;

/** What, beside its inputs, decides a job's values, as a named watch stores it. */
export async function identityOf(
  work: ModuleWork,
  files: Record<string, Uint8Array> = {},
): Promise<Record<string, string>> {
  const call = decodeCall(work.params);
  const json = toJson(await unpackFromFiles(call, files));
  const parameters = json.length > MAX_STORED_CHARACTERS ? sha256(Buffer.from(json)) : json;
  return { 'accumulators and actions': JSON.stringify(call.shape), parameters };
}

/** The work with which a watch goes on from its stored sections. */
export function continuedWork(work: ModuleWork, stored: Section[]): ModuleWork {
  const { shape } = decodeCall(work.params);
  // The shape starts with a line for each accumulator.
  const isOldSketch = ({ name, segments: [bytes] }: Section): boolean =>
    !!shape[Number(name.replace('accumulator-', ''))]?.endsWith(`of the kind ${APPROX_DISTINCT.name}`) &&
    isVersion1Sketch(bytes!);
  return stored.some(isOldSketch) ? { ...work, sketchVersion: 1 } : work;
}
