// Chooses the folder that holds jobs and watches: the user's own, or a temporary one where that cannot be written.
import { accessSync, constants, existsSync, lstatSync, mkdirSync, mkdtempSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { dirname, isAbsolute, join, resolve } from 'node:path';

/** Journals hold parts of the user's data. */
export const PRIVATE_FOLDER_MODE = 0o700;
const OTHERS_PERMISSIONS = 0o077;

export interface StateFolder {
  path: string;
  /** Set if it is a temporary one. */
  warning?: string;
}

/** By the usual folder, so that a process keeps to one choice. */
const choices = new Map<string | undefined, StateFolder>();

/** `FANFOLD_HOME` is taken at its word: if it cannot be written, the job fails and says so. */
export function stateFolder(): StateFolder {
  if (process.env.FANFOLD_HOME) return { path: resolve(process.env.FANFOLD_HOME) };
  const usual = usualFolder();
  if (!choices.has(usual)) choices.set(usual, choose(usual));
  return choices.get(usual)!;
}

function choose(usual: string | undefined): StateFolder {
  if (usual !== undefined && canWrite(join(usual, 'jobs'))) return { path: usual };
  const path = temporaryFolder();
  const cause = usual === undefined ? 'there is no home folder' : `${usual} cannot be written`;
  return {
    path,
    warning: `${cause}, so job state is kept in the temporary folder ${path}; FANFOLD_HOME names another`,
  };
}

function usualFolder(): string | undefined {
  const { XDG_STATE_HOME, LOCALAPPDATA } = process.env;
  if (XDG_STATE_HOME) return resolve(XDG_STATE_HOME, 'fanfold');
  if (process.platform === 'win32' && LOCALAPPDATA) return join(LOCALAPPDATA, 'fanfold');
  try {
    const parts = process.platform === 'darwin' ? ['Library', 'Application Support'] : ['.local', 'state'];
    return isAbsolute(homedir()) ? join(homedir(), ...parts, 'fanfold') : undefined;
  } catch {
    // A container's user may have no entry in /etc/passwd.
    return undefined;
  }
}

/** The same for every run of this user, so that `jobs` and `resume` find it, unless someone else has taken the name. */
function temporaryFolder(): string {
  const user = process.getuid?.();
  const path = join(tmpdir(), `fanfold-state-${user ?? 'user'}`);
  if (!canWrite(path) && !existsSync(path)) return path;
  const stats = lstatSync(path);
  const isPrivate = user === undefined || (stats.uid === user && (stats.mode & OTHERS_PERMISSIONS) === 0);
  return stats.isDirectory() && isPrivate ? path : mkdtempSync(`${path}-`);
}

/** Makes the folder if it is missing. */
function canWrite(folder: string): boolean {
  try {
    makeFolder(folder);
    accessSync(folder, constants.W_OK | constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** Level by level: Node's recursive `mkdir` never returns for a path under /proc. */
function makeFolder(folder: string): void {
  if (existsSync(folder) || dirname(folder) === folder) return;
  makeFolder(dirname(folder));
  try {
    mkdirSync(folder, PRIVATE_FOLDER_MODE);
  } catch (error) {
    if (!existsSync(folder)) throw error;
  }
}
