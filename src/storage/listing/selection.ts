// The rules by which a listing takes or leaves what it finds, the same for local folders and S3 prefixes.
import type { InputFile, InputOptions } from '../types.js';
import { ancillaryKind, type AncillaryKind } from './ancillary.js';
import { folderFields, pathFields } from './path-fields.js';
import type { Selector } from './selector.js';
import { countAncillary } from './skipped.js';
import { isTableData, tableByFile, tableByFolder, tableError, type Table } from './table-formats.js';

type Options = Pick<InputOptions, 'pathFilter' | 'skipped' | 'onFile'>;

/** Whether the filter lets a file through. Counts it if not. */
export function passesFilter(path: string, { pathFilter, skipped }: Options): boolean {
  if (!pathFilter || pathFilter(pathFields(path))) return true;
  if (skipped) skipped.prunedFiles++;
  return false;
}

/** Gathers the files of one folder or glob. Folders are named as the user would, with a slash at the end. */
export class Selection {
  /** The filter has ruled something out. */
  pruned = false;
  readonly #options: Options;
  readonly #files: InputFile[] = [];
  readonly #ancillary: { file: InputFile; kind: AncillaryKind }[] = [];
  readonly #prunedFolders = new Set<string>();
  readonly #tables = new Map<string, Table>();

  constructor(options: Options) {
    this.#options = options;
  }

  get hasFilter(): boolean {
    return this.#options.pathFilter !== undefined;
  }

  /** Whether the filter lets anything in the folder through. It may be asked again, and counts a folder once. */
  keepsFolder(folder: string): boolean {
    const { pathFilter } = this.#options;
    if (!pathFilter || pathFilter(folderFields(folder))) return true;
    this.pruned = true;
    this.#prunedFolders.add(folder);
    return false;
  }

  /** The selector for what is in the folder `name`; undefined if it is not to be listed. */
  enterFolder(selector: Selector, parent: string, name: string): Selector | undefined {
    this.#noteTable(tableByFolder(parent, name));
    const below = selector.enter(name);
    return below && this.keepsFolder(`${parent}${name}/`) ? below : undefined;
  }

  takesFile(selector: Selector, parent: string, name: string): boolean {
    this.#noteTable(tableByFile(parent, name));
    if (!selector.enter(name)?.accepts) return false;
    if (passesFilter(parent + name, this.#options)) return true;
    this.pruned = true;
    return false;
  }

  add(file: InputFile): void {
    const kind = ancillaryKind(file.name);
    if (kind) this.#ancillary.push({ file, kind });
    else this.#files.push(file);
    this.#options.onFile?.(file);
  }

  /** The files to read, in no order. Throws if any is a table's. */
  finish(): InputFile[] {
    const files = this.#files;
    for (const table of this.#tables.values()) {
      if (files.some(({ name }) => isTableData(name, table))) throw tableError(table);
    }
    const { skipped } = this.#options;
    if (skipped) skipped.prunedFolders += this.#prunedFolders.size;
    const wanted = this.#wantedRole();
    for (const { file, kind } of this.#ancillary) {
      if (kind.role === wanted) files.push(file);
      else if (skipped) countAncillary(skipped, kind.name, file.name);
    }
    return files;
  }

  /** Where there is nothing else, the ancillary files are what the user meant, unless the filter took the rest. */
  #wantedRole(): AncillaryKind['role'] | undefined {
    if (this.#files.length > 0) return undefined;
    if (this.#ancillary.some(({ kind }) => kind.role === 'log')) return 'log';
    return this.pruned ? undefined : 'metadata';
  }

  #noteTable(table: Table | undefined): void {
    if (table) this.#tables.set(table.folder, table);
  }
}
