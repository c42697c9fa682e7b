import type { PeerName } from './peers.js';
import type { Report } from './report.js';
import type { Workload } from './workloads.js';

export interface Settings {
  /** Holds inputs, peers and built programs. */
  cache: string;
  /** The size of each input. */
  megabytes: number;
  rounds: number;
  /** The plain workloads to run, and the names of all that were asked for, if any were. */
  workloads: Workload[];
  only?: string[];
  peers: PeerName[];
  /** For the suites of these names. */
  keys: number;
  partitions: number;
  /** Where the workloads' chart goes. */
  chart?: string;
  /** A built checkout of a release. */
  release?: string;
}

export interface Suite {
  description: string;
  /** Where they differ from the usual ones. Flags override them. */
  defaults?: Partial<Pick<Settings, 'megabytes' | 'rounds'>>;
  /** Throws if any answer is wrong. A missed target is only reported. */
  run(settings: Settings): Promise<Report>;
}
