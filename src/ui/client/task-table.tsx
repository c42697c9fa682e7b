import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Attempt, JobView } from '../../driver/types.js';
import { printable } from '../../format/text.js';
import { formatBytes, formatCount, formatDuration, groupDigits, plural } from '../../format/units.js';
import { isRetry, millisecondsOf, partitionName, STATUS_MEANINGS } from './attempts.js';
import { Samples } from './bad-records.js';
import { amountColumn, byText, compareNumberTexts, NO_VALUE, type TableColumn } from './columns.js';
import { DataTable, useTableView } from './data-table.js';
import { FailureNote } from './failure-note.js';
import { Badge, Clipped, STATUS_TONES } from './parts.js';

const PAGE_ROWS = 20;
const NATURAL_ORDER = new Intl.Collator('en', { numeric: true });

export function TaskTable({ job, attempts, now }: { job: JobView; attempts: Attempt[]; now: number }): VNode {
  const [opened, setOpened] = useState<number>();
  const updated = useMemo(
    () => new Set(job.attempts.flatMap(({ updates = {} }) => Object.keys(updates))),
    [job.attempts],
  );
  const names = new Set([...(job.snapshot?.accumulators ?? []).map(({ name }) => name), ...updated]);
  const opener = (attempt: Attempt): VNode => (
    <button
      class="opener"
      aria-expanded={opened === attempt.serial}
      onClick={() => setOpened(opened === attempt.serial ? undefined : attempt.serial)}
    >
      {partitionName(attempt)}
    </button>
  );
  const columns: TableColumn<Attempt>[] = [
    {
      title: 'Partition',
      cell: opener,
      compare: (first, second) => NATURAL_ORDER.compare(partitionName(first), partitionName(second)),
    },
    amountColumn('Attempt', ({ attempt }) => attempt, String),
    { title: 'Status', cell: (attempt) => <Status attempt={attempt} />, ...byText(({ status }) => status) },
    amountColumn('Start', ({ startedAt }) => startedAt - job.startedAt, formatDuration),
    amountColumn('Time', (attempt) => millisecondsOf(attempt, now), formatDuration),
    amountColumn('Bytes', ({ metrics }) => metrics?.bytes, formatBytes),
    amountColumn('Records', ({ metrics }) => metrics?.read, formatCount),
    amountColumn('Bad', ({ metrics }) => metrics && metrics.malformed + metrics.invalid, formatCount),
    amountColumn('Delta', ({ deltaBytes }) => deltaBytes, formatBytes),
    ...[...names].map(updateColumn),
    { title: 'Input', wide: true, cell: ({ input }) => <Clipped text={input} />, ...byText(({ input }) => input) },
  ];
  return (
    <DataTable
      label="Tasks"
      view={useTableView(attempts, columns, PAGE_ROWS)}
      keyOf={({ serial }) => serial}
      detailOf={(attempt) => attempt.serial === opened && <Detail attempt={attempt} job={job.id} />}
    />
  );
}

function Status({ attempt }: { attempt: Attempt }): VNode {
  const { status, straggler, speculative, failure } = attempt;
  return (
    <span class="badges">
      <Badge tone={STATUS_TONES[status]} title={printable(failure?.message ?? STATUS_MEANINGS[status])}>
        {status}
      </Badge>
      {status === 'misaligned' && failure && <Badge tone="red">failed</Badge>}
      {straggler && <Badge tone="amber">straggler</Badge>}
      {isRetry(attempt) && <Badge tone="teal">{speculative ? 'speculative' : 'retry'}</Badge>}
    </span>
  );
}

/** What each attempt added to one accumulator, struck out where it does not count. */
function updateColumn(name: string): TableColumn<Attempt> {
  const update = ({ updates = {} }: Attempt): string | undefined =>
    Object.hasOwn(updates, name) ? updates[name] : undefined;
  const cell = (attempt: Attempt): VNode | string => {
    const text = update(attempt);
    if (text === undefined) return NO_VALUE;
    const shown = <Clipped text={groupDigits(text)} />;
    return isDropped(attempt) ? <del>{shown}</del> : shown;
  };
  return {
    title: printable(name),
    numeric: true,
    cell,
    compare: (first, second) => compareNumberTexts(update(first) ?? '', update(second) ?? ''),
    isMissing: (attempt) => update(attempt) === undefined,
  };
}

function isDropped({ status }: Attempt): boolean {
  return status !== 'committed' && status !== 'held' && status !== 'running';
}

function Detail({ attempt, job }: { attempt: Attempt; job: string }): VNode {
  const { status, failure, input, metrics, gigabyteSeconds, updates = {}, samples = [] } = attempt;
  const facts = [
    ['Key', `${job}/${attempt.partition}/${attempt.attempt}`],
    ['Input', input],
    metrics && [
      'Records',
      `${formatCount(metrics.matched)} matched, ${formatCount(metrics.malformed)} malformed, ${plural(metrics.invalid, 'invalid value')}`,
    ],
    metrics && [
      'In the worker',
      `${formatDuration(metrics.milliseconds)}, ${plural(metrics.s3Gets + metrics.s3Puts, 'S3 request')}`,
    ],
    gigabyteSeconds === undefined ? undefined : ['Billed', `${gigabyteSeconds.toFixed(3)} GB-seconds`],
    ...Object.entries(updates).map(([name, update]) => [`Added to ${name}`, update]),
  ].filter((fact) => fact !== undefined);
  return (
    <div class="attempt-detail">
      <p>{STATUS_MEANINGS[status]}</p>
      {failure && (
        <div class="callout red">
          <FailureNote failure={failure} />
        </div>
      )}
      <dl>
        {facts.map(([name = '', value = '']) => (
          <>
            <dt>{printable(name)}</dt>
            <dd>{printable(value)}</dd>
          </>
        ))}
      </dl>
      {samples.length > 0 && <Samples samples={samples} />}
    </div>
  );
}
