// Which files below a folder or prefix are data.

/** Decides name by name, on the way down a path, so that a walk never enters a folder that cannot hold a match. */
export interface Selector {
  /** Whether a file at the path walked so far is taken. */
  readonly accepts: boolean;
  /** Undefined if nothing at or below `name` is taken. */
  enter(name: string): Selector | undefined;
  /** The text that the next name must start with. */
  readonly stem: string;
  /** The next name must be `stem` itself, and a folder, so nothing need be listed to find it. */
  readonly isFixedFolder: boolean;
  /** Whether a pattern may rule out whole folders below, so that it pays to list them one by one. */
  readonly prunes: boolean;
}

/** Named one by one: a leading underscore alone is no reason to leave a file out. */
const BOOKKEEPING = [
  // Hadoop, Spark and Databricks.
  /^_(SUCCESS|temporary|metadata|common_metadata|spark_metadata|delta_log|(started|committed)_(vacuum)?\d+)$/,
  /_\$folder\$$/,
  // Checksums.
  /\.(crc|crc32c?|cksum|checksum|sfv|(md5|sha(1|224|256|384|512))(sums?)?)$/i,
  /^((md5|sha\d+)sums?|checksums?)(\.txt)?$/i,
  // Left by desktops.
  /^(__MACOSX|Thumbs\.db|desktop\.ini)$/,
];
/** One test for each of a million names, instead of one for each pattern. It ignores case, so a match is confirmed. */
const MAYBE_BOOKKEEPING = new RegExp(BOOKKEEPING.map(({ source }) => source).join('|'), 'i');

export const SKIPPED_FILES_HINT =
  'Hidden files, checksums and markers such as _SUCCESS are skipped; name such a file itself to read it.';

export function isBookkeeping(name: string): boolean {
  return MAYBE_BOOKKEEPING.test(name) && BOOKKEEPING.some((pattern) => pattern.test(name));
}

/** All that is neither hidden nor bookkeeping, at any depth. */
export const DATA_FILES: Selector = {
  accepts: true,
  stem: '',
  isFixedFolder: false,
  prunes: false,
  enter: (name) => (name.startsWith('.') || isBookkeeping(name) ? undefined : DATA_FILES),
};

export function looksLikeGlob(text: string): boolean {
  return /[*?]|\[.+\]|\{.+\}/.test(text);
}
