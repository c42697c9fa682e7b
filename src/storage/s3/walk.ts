// Finds the objects below a prefix that a selection takes, listing as little as it can.
import type { Selection } from '../listing/selection.js';
import type { Selector } from '../listing/selector.js';
import type { InputFile } from '../types.js';
import { isDirectoryBucket, parseS3 } from '../uri.js';
import { isFolderMarker } from './listing.js';
import type { ParallelLister } from './parallel-listing.js';

/** Listing by folder takes a request for each. With more than this many on one level, a page is sampled first. */
const FOLDERS_WORTH_A_SAMPLE = 100;
/** A page that spans this many folders shows that they are cheaper to list together. */
const SMALL_FOLDERS_PER_PAGE = 4;

interface Folder {
  /** With a slash at the end. */
  uri: string;
  selector: Selector;
}

export class Walk {
  readonly #lister: ParallelLister;
  readonly #selection: Selection;

  constructor(lister: ParallelLister, selection: Selection) {
    this.#lister = lister;
    this.#selection = selection;
  }

  /** `breadth` estimates how many folders the walk visits on this level. */
  async visit(folder: Folder, breadth = 1): Promise<void> {
    const { uri, selector } = folder;
    if (selector.isFixedFolder) {
      const child = this.#enter(folder, selector.stem);
      return child && this.visit(child, breadth);
    }
    if (!selector.prunes && !this.#selection.hasFilter) return this.#listAll(folder, true);

    const children: Folder[] = [];
    let listedFolders = 0;
    await this.#lister.list({ prefix: prefixOf(folder), byFolder: true }, ({ objects, folders }) => {
      for (const file of objects) this.#offer(file, folder);
      for (const below of folders) {
        const child = this.#enter(folder, below.slice(uri.length, -1));
        if (child) children.push(child);
      }
      listedFolders += folders.length;
    });
    const nextBreadth = breadth * children.length;
    const mostlyKept = children.length > Math.max(SMALL_FOLDERS_PER_PAGE, listedFolders / 2);
    if (mostlyKept && nextBreadth > FOLDERS_WORTH_A_SAMPLE && (await this.#hasSmallFolders(folder)))
      return this.#listAll(folder, false);
    await Promise.all(children.map((child) => this.visit(child, nextBreadth)));
  }

  /** Lists at every depth at once. `withOwnFiles` is false if the objects directly in the folder are already taken. */
  async #listAll(root: Folder, withOwnFiles: boolean): Promise<void> {
    await this.#lister.list({ prefix: prefixOf(root) }, ({ objects }) => {
      // Keys come in order, so most share the folder of the one before.
      let [lastUri, last]: [string, Folder | undefined] = [root.uri, root];
      for (const file of objects) {
        const uri = file.uri.slice(0, file.uri.lastIndexOf('/') + 1);
        if (uri !== lastUri) [lastUri, last] = [uri, this.#descend(root, uri)];
        if (last && (withOwnFiles || uri !== root.uri)) this.#offer(file, last);
      }
    });
  }

  async #hasSmallFolders(folder: Folder): Promise<boolean> {
    const { objects, token } = await this.#lister.page({ prefix: prefixOf(folder) });
    const parents = objects.map(({ uri }) => uri.slice(0, uri.indexOf('/', folder.uri.length) + 1));
    return token === undefined || new Set(parents).size >= SMALL_FOLDERS_PER_PAGE;
  }

  #descend(root: Folder, uri: string): Folder | undefined {
    const names = uri.slice(root.uri.length).split('/').slice(0, -1);
    return names.reduce<Folder | undefined>((folder, name) => folder && this.#enter(folder, name), root);
  }

  #enter({ uri, selector }: Folder, name: string): Folder | undefined {
    const below = this.#selection.enterFolder(selector, uri, name);
    return below && { uri: `${uri}${name}/`, selector: below };
  }

  #offer(file: InputFile, { uri, selector }: Folder): void {
    if (!isFolderMarker(file) && this.#selection.takesFile(selector, uri, file.uri.slice(uri.length)))
      this.#selection.add(file);
  }
}

function prefixOf({ uri, selector }: Folder): string {
  return isDirectoryBucket(parseS3(uri).bucket) ? uri : uri + selector.stem;
}
