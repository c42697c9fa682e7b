// Lists a prefix over many connections, whatever its keys look like.
//
// A page comes only after the one before it, so a long listing is split into ranges of keys. When the keys of a page
// all start with some text, a block, what is left is the rest of that block and all that sorts after it. Both can be
// asked for exactly and at once. A block ends just after a position at which keys have been seen to differ, such as
// the month's last digit, so that it is likely to be large and to have siblings.
import { Semaphore } from '../concurrency.js';
import { commonPrefixLength, isDirectoryBucket, parseS3 } from '../uri.js';
import { listPage, type Page, type PageRequest } from './listing.js';
import type { RequestContext } from './requests.js';

const REQUESTS_AT_ONCE = 32;
/** Sorts after every other character. */
const LAST_CHARACTER = '\u{10FFFF}';
/** Blocks of one length are given up once this many more of them had nothing left than had something. */
const MAX_EMPTY_BLOCKS = 2;

interface KeyRange extends Pick<PageRequest, 'prefix' | 'after' | 'byFolder'> {
  /** Keys that start with this belong to another range. */
  excluded?: string;
}

type PageHandler = (page: Page) => void;

export class ParallelLister {
  readonly #context: RequestContext;
  readonly #requests = new Semaphore(REQUESTS_AT_ONCE);
  /** By a block's length: how many more such blocks had nothing left than had something. */
  readonly #emptyBlocks = new Map<number, number>();
  #failure: { error: unknown } | undefined;

  constructor(context: RequestContext) {
    this.#context = context;
  }

  /** After one request has failed, no other is sent. */
  page(request: PageRequest): Promise<Page> {
    return this.#requests.run(async () => {
      if (this.#failure) throw this.#failure.error;
      return listPage(this.#context, request).catch((error: unknown) => {
        this.#failure ??= { error };
        throw error;
      });
    });
  }

  /** Gives `onPage` everything under the prefix once, in no order. Resolves with whether there was anything. */
  async list(range: KeyRange, onPage: PageHandler): Promise<boolean> {
    const outcome = await this.#listUntilSplit(range, onPage);
    if (typeof outcome === 'boolean') return outcome;
    const { block, last } = outcome;
    await Promise.all([
      this.list({ prefix: block, after: last, byFolder: range.byFolder }, onPage).then((found) =>
        this.#emptyBlocks.set(block.length, this.#emptyBlocks.get(block.length)! + (found ? -1 : 1)),
      ),
      this.list({ ...range, after: block + LAST_CHARACTER, excluded: block }, onPage),
    ]);
    return true;
  }

  async #listUntilSplit(range: KeyRange, onPage: PageHandler): Promise<boolean | { block: string; last: string }> {
    let splittable = !isDirectoryBucket(parseS3(range.prefix).bucket);
    let previous = range.after;
    let found = false;
    for (let token: string | undefined; ;) {
      const listed = await this.page({ ...range, token });
      const page = withinRange(listed, range);
      const keys = keysOf(page);
      // Splitting needs a store that lists in order and honours StartAfter. The folder that `after` names comes again.
      splittable &&= keys !== undefined && sizeOf(listed) - keys.length <= 1;
      found ||= sizeOf(page) > 0;
      onPage(page);
      if (!(token = page.token)) return found;
      const [first, last] = [keys?.[0], keys?.at(-1)];
      if (!splittable || first === undefined || last === undefined) continue;
      const differsAt = commonPrefixLength(previous ?? first, last);
      const blockLength = differsAt + ((last.codePointAt(differsAt) ?? 0) > 0xffff ? 2 : 1);
      if (!this.#emptyBlocks.has(blockLength)) this.#emptyBlocks.set(blockLength, 0);
      const block = this.#requests.hasRoom ? this.#largestBlock(range.prefix, first, last) : undefined;
      if (block) return { block, last };
      previous = last;
    }
  }

  #largestBlock(prefix: string, first: string, last: string): string | undefined {
    const shared = commonPrefixLength(first, last);
    for (let length = prefix.length + 1; length <= shared; length++) {
      const block = last.slice(0, length);
      if ((this.#emptyBlocks.get(length) ?? Infinity) < MAX_EMPTY_BLOCKS && block.isWellFormed()) return block;
    }
    return undefined;
  }
}

function withinRange(page: Page, { after, excluded }: KeyRange): Page {
  if (after === undefined) return page;
  const isWithin = (key: string): boolean => sortsAfter(key, after) && !(excluded && key.startsWith(excluded));
  return { ...page, objects: page.objects.filter(({ uri }) => isWithin(uri)), folders: page.folders.filter(isWithin) };
}

function sizeOf({ objects, folders }: Page): number {
  return objects.length + folders.length;
}

/** Objects and folders together, in order; undefined if the store did not give them in order. */
function keysOf({ objects, folders }: Page): string[] | undefined {
  const uris = objects.map(({ uri }) => uri);
  const inOrder = (keys: string[]): boolean => keys.every((key, at) => at === 0 || sortsAfter(key, keys[at - 1]!));
  if (!inOrder(uris) || !inOrder(folders)) return undefined;
  return folders.length === 0 ? uris : [...uris, ...folders].sort((a, b) => (sortsAfter(a, b) ? 1 : -1));
}

const SURROGATE = /[\ud800-\udfff]/;

/** In S3's order, that of UTF-8. JavaScript's differs only where there are surrogates. */
function sortsAfter(key: string, other: string): boolean {
  if (!SURROGATE.test(key) && !SURROGATE.test(other)) return key > other;
  const at = commonPrefixLength(key, other);
  return (key.codePointAt(at) ?? -1) > (other.codePointAt(at) ?? -1);
}
