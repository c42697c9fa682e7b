import { sha256 } from '../../protocol/broadcast.js';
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
