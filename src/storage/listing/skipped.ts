/** What a listing left out, apart from hidden files and markers such as `_SUCCESS`. Plain JSON. */
export interface Skipped {
  /** Ruled out by a filter on path fields. What is inside those folders is not counted. */
  prunedFolders: number;
  prunedFiles: number;
  /** Of Parquet files: ruled out by their statistics. */
  prunedRowGroups?: number;
  /** What AWS writes beside its logs and reports, by kind. */
  ancillary: { kind: string; files: number; example: string }[];
}

export function nothingSkipped(): Skipped {
  return { prunedFolders: 0, prunedFiles: 0, ancillary: [] };
}

export function anySkipped({ prunedFolders, prunedFiles, prunedRowGroups = 0, ancillary }: Skipped): boolean {
  return prunedFolders + prunedFiles + prunedRowGroups + ancillary.length > 0;
}

/** Adds what another listing left out. */
export function addSkipped(total: Skipped, { prunedFolders, prunedFiles, ancillary }: Skipped): void {
  total.prunedFolders += prunedFolders;
  total.prunedFiles += prunedFiles;
  for (const { kind, files, example } of ancillary) {
    for (let file = 0; file < files; file++) countAncillary(total, kind, example);
  }
}

export function countAncillary({ ancillary }: Skipped, kind: string, name: string): void {
  const known = ancillary.find((each) => each.kind === kind);
  if (!known) {
    ancillary.push({ kind, files: 1, example: name });
    ancillary.sort((a, b) => (a.kind < b.kind ? -1 : 1));
    return;
  }
  known.files++;
  // Files are found in no order, and the report should not vary.
  if (name < known.example) known.example = name;
}
