// Carries evidence from batch to batch, so that a watch reads its files as one run over all of them would.
import { conclude, type Contradiction } from '../evidence/conclusion.js';
import { closeFiles } from '../evidence/files.js';
import { mergeEvidence, noEvidence } from '../evidence/merge.js';
import { FanfoldError } from '../errors.js';
import type { Notes } from '../protocol/delta.js';
import type { Corrections, ScanEvidence } from '../protocol/evidence.js';
import type { Cursor, UnreadRange } from './cursor.js';

/** Of the files that may still grow, so many are remembered one by one. */
const MOST_OPEN_FILES = 256;

/** What the batches so far have shown. */
export interface Findings {
  evidence: ScanEvidence;
  corrections?: Corrections;
  /** What the evidence gave cause to warn of after the last batch. */
  warnings: string[];
}

/** Without those of a file whose name a new one has taken. */
export function correctionsForBatch(findings: Findings | undefined, ranges: UnreadRange[][]): Corrections | undefined {
  const { corrections } = findings ?? {};
  const isNew = (source: number, name: string): boolean =>
    ranges[source]?.some(({ file, start }) => file.name === name && start === 0) ?? false;
  return corrections && { ...corrections, files: corrections.files.filter(({ source, file }) => !isNew(source, file)) };
}

/** Throws a `Contradiction` if the batch, or one before it, was misread. `fresh` are the warnings not yet given. */
export function withBatch(
  earlier: Findings | undefined,
  { evidence: added = noEvidence(), samples, jsonFields }: Notes,
  applied: Corrections | undefined,
): { findings: Findings; fresh: string[] } {
  const merged = closeFiles(mergeEvidence(earlier?.evidence ?? noEvidence(), added));
  const { notices: warnings = [] } = conclude({ evidence: merged, samples, jsonFields }, applied, true);
  const evidence = closeFiles(merged, (_, index) => index < merged.parts.length - MOST_OPEN_FILES);
  // All that is still to come in a file lies after the rows that were skipped.
  const files = (applied?.files ?? [])
    .filter(({ source, file }) => evidence.parts.some((part) => part.source === source && part.file === file))
    .map((each) => ({ ...each, skippedRows: undefined, end: each.end === undefined ? undefined : 0 }));
  return {
    // A restart may drop --strict, which changes no count.
    findings: { evidence: { ...evidence, strict: undefined }, corrections: applied && { ...applied, files }, warnings },
    fresh: warnings.filter((warning) => !earlier?.warnings.includes(warning)),
  };
}

/** A file that no cursor remembers will not grow. */
export function withForgottenFilesClosed(findings: Findings | undefined, cursors: Cursor[][]): Findings | undefined {
  if (findings === undefined) return undefined;
  const names = cursors.map((each) => new Set(each.map(({ file }) => file.name)));
  return { ...findings, evidence: closeFiles(findings.evidence, ({ source, file }) => !names[source]?.has(file)) };
}

/** For a contradiction that reading the batch again did not resolve. */
export function misreadEarlier({ message, hint }: Contradiction): FanfoldError {
  return new FanfoldError('input', `${message}, in a batch that has been counted`, {
    hint: `${hint}, and start the watch anew: under another --name, if it has one.`,
  });
}
