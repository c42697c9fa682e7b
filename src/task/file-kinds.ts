// Names the kind of a file, so that the driver can tell when a job mixes kinds of log.
import type { Dialect, Purpose } from '../input/dialect.js';
import type { LogKind } from '../input/logs/layout.js';
import type { ReadOptions } from '../input/options.js';
import type { KindOfFile } from '../protocol/log-kinds.js';

const COST_REPORT_FIELDS = ['lineItem/UnblendedCost', 'line_item_unblended_cost'];

/** None where the options say how all files are read. */
export function kindsOf(
  place: Pick<KindOfFile, 'source' | 'file'>,
  dialect: Dialect | undefined,
  { format, logFormat, pattern, root }: ReadOptions,
  { wanted, purpose }: { wanted: string[]; purpose: Purpose },
): KindOfFile[] {
  if (dialect === undefined || (format ?? logFormat ?? pattern ?? root) !== undefined) return [];
  const isCostReport = COST_REPORT_FIELDS.some((field) => dialect.fields.includes(field));
  const kind: LogKind | undefined = dialect.kind ?? (isCostReport ? { name: 'a cost report' } : undefined);
  if (kind === undefined) {
    const isTable = dialect.format === 'csv' || dialect.format === 'tsv';
    return [{ name: dialect.keyed ? 'other JSON' : isTable ? 'a table' : 'other text', ...place, mixing: 'free' }];
  }
  // Callbacks can tell records apart, and a query may name the fields that web logs share.
  const mayMix = purpose !== 'query' || kind.family === 'application' || (kind.family === 'web' && wanted.length > 0);
  return [{ name: kind.name, ...place, mixing: mayMix ? 'warn' : 'refuse' }];
}
