import { describeRowGroups } from '../format/skipped.js';
import { jsonText, printable } from '../format/text.js';
import { formatCount, plural } from '../format/units.js';
import type { Metrics, Notes, Sample } from '../protocol/delta.js';
import { describePosition } from '../protocol/diagnostics.js';
import { writeErr } from './streams.js';

const MAX_SAMPLES_PER_KIND = 5;

export function warn(text: string): void {
  writeErr(`warning: ${printable(text)}\n`);
}

/** Says what was left out or reinterpreted, with the first few cases of each kind. */
export async function printWarnings(
  metrics: Metrics,
  { samples = [], notices = [], skippedRowGroups }: Notes,
): Promise<void> {
  const { read, malformed, invalid, legacy, repeatedHeaders } = metrics;
  if (skippedRowGroups) writeErr(`Skipped ${describeRowGroups(skippedRowGroups)}\n`);
  for (const notice of notices) warn(notice);
  if (repeatedHeaders > 0) warn(`skipped ${plural(repeatedHeaders, 'repeated header row')}`);
  if (malformed + invalid + legacy === 0) return;

  const { lineOf } = await import('./line-number.js');
  const headlines: Record<Sample['kind'], string> = {
    malformed: `left out ${plural(malformed, 'malformed record')} of ${formatCount(read)} read`,
    invalid: `ignored ${plural(invalid, 'invalid value')}`,
    legacy: `read ${plural(legacy, 'value')} as Windows-1252, not being UTF-8 (--encoding names another encoding)`,
  };
  for (const kind of ['malformed', 'invalid', 'legacy'] as const) {
    if (metrics[kind] === 0) continue;
    warn(headlines[kind]);
    const shown = samples.filter((sample) => sample.kind === kind).slice(0, MAX_SAMPLES_PER_KIND);
    for (const sample of shown) writeErr(`  ${describeSample(sample, sample.row ? undefined : lineOf(sample))}\n`);
    if (shown.length > 0 && metrics[kind] > shown.length)
      writeErr(`  and ${formatCount(metrics[kind] - shown.length)} more\n`);
  }
}

export function describeSample({ file, position, row, field, reason, text }: Sample, line?: number): string {
  const place = `${file}${line === undefined ? '' : `:${line}`} (${describePosition(position, row)})`;
  return printable(`${place}: ${field === undefined ? '' : `${field}: `}${reason}: ${jsonText(text)}`);
}
