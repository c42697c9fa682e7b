// What a listing left out, in words that follow "skipped".
import type { Skipped } from '../storage/listing/skipped.js';
import { plural } from './units.js';

export function describeAncillary(skipped: Skipped | undefined): string[] {
  return (skipped?.ancillary ?? []).map(
    ({ kind, files, example }) => `${plural(files, kind)}${files > 1 ? ', such as' : ':'} ${example}`,
  );
}

export function describeRowGroups(count: number): string {
  return `${plural(count, 'row group')} that the filter rules out by statistics`;
}

export function describeSkipped(skipped: Skipped | undefined): string[] {
  const { prunedFolders = 0, prunedFiles = 0, prunedRowGroups = 0 } = skipped ?? {};
  const pruned = [
    ...(prunedFolders > 0 ? [plural(prunedFolders, 'folder')] : []),
    ...(prunedFiles > 0 ? [plural(prunedFiles, 'file')] : []),
  ];
  const byFilter = pruned.length > 0 ? [`${pruned.join(' and ')} that the filter rules out by path`] : [];
  const byStatistics = prunedRowGroups > 0 ? [describeRowGroups(prunedRowGroups)] : [];
  return [...byFilter, ...byStatistics, ...describeAncillary(skipped)];
}
