// What a job module is called with: the `params` of its work.
import { FanfoldError } from '../errors.js';
import { Codec } from './accumulators/codec.js';

const CALL_VERSION = 2;

export interface Call {
  /** Without those that are broadcast. */
  params: unknown;
  /** Each has the name of a parameter, or none if it is all of them. From version 2. */
  broadcasts?: { name?: string; hash: string }[];
  /** The driver's working folder, against which saved output is placed, also on a resume. */
  folder: string;
  /** What the definition described on the driver. */
  shape: string[];
  /** Of each source's collection. From version 2. */
  fingerprints?: number[][];
}

export function encodeCall(call: Call): string {
  return new Codec().stringify({ version: CALL_VERSION, ...call });
}

export function decodeCall(text: string): Call {
  const { version, ...call } = new Codec().parse(text) as Call & { version: number };
  if (version >= 1 && version <= CALL_VERSION) return call;
  throw new FanfoldError('setup', `a job's parameters have format version ${version}; expected ${CALL_VERSION}`, {
    hint: 'Use one version of Fanfold for the driver and the deployed worker.',
  });
}
