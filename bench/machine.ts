import { execFileSync } from 'node:child_process';
import { availableParallelism, cpus, release, totalmem, type } from 'node:os';
import { PEERS, timedNode } from './peers.js';
import { VERSION } from './project.js';

/** The hardware and the versions that a run's figures belong to. */
export function describeMachine(cache: string): Record<string, string> {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  return {
    Date: new Date().toISOString().slice(0, 10),
    Hardware: `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, ${memory}`,
    System: `${type()} ${release()}, ${process.arch}`,
    Node: execFileSync(timedNode(cache), ['--version'], { encoding: 'utf8' }).trim(),
    Fanfold: VERSION,
    ...Object.fromEntries(Object.values(PEERS).map((peer) => [peer.label, peer.requirement])),
  };
}
