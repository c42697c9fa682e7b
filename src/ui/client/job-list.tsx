import type { VNode } from 'preact';
import type { JobSummary } from '../../driver/types.js';
import { shareDone } from '../../format/progress.js';
import {
  formatBytes,
  formatCount,
  formatDollars,
  formatDuration,
  formatPercent,
  formatTime,
  plural,
} from '../../format/units.js';
import { amountColumn, byNumber, byText, type TableColumn } from './columns.js';
import { DataTable, useTableView } from './data-table.js';
import { Badge, Clipped, Meter, Panel, Problem, STATUS_TONES } from './parts.js';
import { useJobs } from './polling.js';

const PAGE_ROWS = 25;

const COLUMNS: TableColumn<JobSummary>[] = [
  {
    title: 'Job',
    wide: true,
    cell: ({ id, title }) => (
      <a class="job-link" href={`#/jobs/${id}`}>
        <Clipped text={title} />
        <small>{id}</small>
      </a>
    ),
    ...byText(({ title }) => title),
  },
  {
    title: 'Status',
    cell: ({ status }) => <Badge tone={STATUS_TONES[status]}>{status}</Badge>,
    ...byText(({ status }) => status),
  },
  {
    title: 'Progress',
    cell: (job) => (
      <span class="inline-meter">
        <Meter job={job} /> {formatPercent(shareDone(job), 1)}
      </span>
    ),
    ...byNumber(shareDone),
  },
  { title: 'Started', cell: ({ startedAt }) => formatTime(startedAt), ...byNumber(({ startedAt }) => startedAt) },
  { title: 'On', cell: ({ on }) => (on === 'lambda' ? 'Lambda' : 'local'), ...byText(({ on }) => on) },
  amountColumn('Time', ({ progress }: JobSummary) => progress.elapsedMilliseconds, formatDuration),
  amountColumn('Input', ({ progress }: JobSummary) => progress.bytesTotal || undefined, formatBytes),
  amountColumn('Records', ({ progress }: JobSummary) => progress.metrics.read, formatCount),
  amountColumn('Cost', ({ progress }: JobSummary) => progress.bill?.dollars, formatDollars),
];

export function JobList(): VNode {
  const { value: jobs, problem } = useJobs();
  const view = useTableView(jobs ?? [], COLUMNS, PAGE_ROWS);
  const running = jobs?.filter(({ status }) => status === 'running').length ?? 0;
  return (
    <>
      <Problem text={problem} />
      <h1>Jobs</h1>
      {jobs?.length === 0 && (
        <div class="panel empty">
          <p>No jobs yet. Start one in a terminal and it appears here.</p>
          <code>fanfold run sales.csv --by product --sum price</code>
        </div>
      )}
      {view.total > 0 && (
        <Panel title="Live and past" note={`${plural(view.total, 'job')}, ${running} running`}>
          <DataTable label="Jobs" view={view} keyOf={({ id }) => id} />
        </Panel>
      )}
    </>
  );
}
