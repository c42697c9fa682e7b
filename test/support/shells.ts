import { spawnSync } from 'node:child_process';

/** The shells that this machine has. `.ci/run` installs them all. */
export const installedShells = (...names: string[]) =>
  names.filter((name) => spawnSync(name, ['-c', 'exit 0']).status === 0);
