import type { ComponentChildren, VNode } from 'preact';
import type { JobView } from '../../driver/types.js';
import { millisecondsLeft, shareDone } from '../../format/progress.js';
import { formatBytes, formatCount, formatDollars, formatDuration, formatPercent, plural } from '../../format/units.js';
import { NO_VALUE } from './columns.js';
import { Meter } from './parts.js';

export function Figures({ job }: { job: JobView }): VNode {
  const { bytesDone, bytesTotal, bytesPerSecond, partitionsDone, partitionsTotal, metrics, bill } = job.progress;
  const partitions = `${formatCount(partitionsDone)} of ${plural(partitionsTotal, 'partition')}`;
  const waiting = job.kind === 'watch' && job.status === 'running' && partitionsDone === partitionsTotal;
  const bytes = `${formatBytes(bytesDone)} of ${formatBytes(bytesTotal)}`;
  return (
    <dl class="figures">
      <Figure name="Progress" value={waiting ? 'Up to date' : formatPercent(shareDone(job), 1)} note={partitions}>
        {!waiting && <Meter job={job} />}
      </Figure>
      <Figure
        name="Rate"
        value={bytesTotal > 0 ? `${formatBytes(bytesPerSecond)}/s` : NO_VALUE}
        note={bytesTotal > 0 ? bytes : job.kind === 'module' ? 'reads no files' : 'no input'}
      />
      <Figure name="Time" value={formatDuration(job.progress.elapsedMilliseconds)} note={timeNote(job)} />
      <Figure
        name="Records"
        value={formatCount(metrics.read)}
        note={`${formatCount(metrics.matched)} matched\n${formatCount(metrics.malformed)} malformed`}
      />
      <Figure
        name="Estimated cost"
        value={formatDollars(bill?.dollars ?? 0)}
        note={
          bill
            ? `${plural(bill.invocations, 'invocation')}, ${bill.gigabyteSeconds.toFixed(1)} GB-s\n${plural(bill.s3Gets + bill.s3Puts, 'S3 request')}`
            : 'no Lambda invocations'
        }
      />
    </dl>
  );
}

function timeNote({ status, progress }: JobView): string {
  if (progress.batches !== undefined) return plural(progress.batches, 'batch', 'batches');
  if (status !== 'running') return `${formatDuration(progress.metrics.milliseconds)} in tasks`;
  if (progress.phase === 'merge') return 'merging';
  const left = millisecondsLeft(progress);
  return left === undefined ? 'starting' : `about ${formatDuration(left)} left`;
}

function Figure({
  name,
  value,
  note,
  children,
}: {
  name: string;
  value: string;
  note: string;
  children?: ComponentChildren;
}): VNode {
  return (
    <div class="panel" role="group" aria-label={name}>
      <dt>{name}</dt>
      <dd class="value">
        {value}
        {children}
      </dd>
      <dd class="muted">{note}</dd>
    </div>
  );
}
