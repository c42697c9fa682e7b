import type { VNode } from 'preact';
import type { JobView } from '../../driver/types.js';
import { describeExecutor, resumeCommand } from '../../format/progress.js';
import { printable } from '../../format/text.js';
import { formatTime } from '../../format/units.js';
import { Accumulators } from './accumulators.js';
import { BadRecords } from './bad-records.js';
import { FailureNote } from './failure-note.js';
import { Figures } from './figures.js';
import { Badge, Problem, STATUS_TONES } from './parts.js';
import { useJob } from './polling.js';
import { Result } from './result.js';
import { Tasks } from './tasks.js';

export function JobPage({ id }: { id: string }): VNode {
  const { value: job, problem } = useJob(id);
  return (
    <>
      <Problem text={problem} />
      {job && (
        <>
          <JobHeading job={job} />
          <Ending job={job} />
          <Figures job={job} />
          {job.snapshot?.tables.map((result) => (
            <Result key={result.name} result={result} job={job} />
          ))}
          <Accumulators job={job} />
          <BadRecords job={job} />
          <Tasks job={job} />
        </>
      )}
    </>
  );
}

function JobHeading({ job: { title, status, plan, startedAt } }: { job: JobView }): VNode {
  return (
    <header class="job-heading">
      <h1>{printable(title)}</h1>
      <p class="muted">
        <span role="status">
          <Badge tone={STATUS_TONES[status]}>{status}</Badge>
        </span>
        Started {formatTime(startedAt)} on {describeExecutor(plan)}
      </p>
    </header>
  );
}

/** Why a job stopped short, and how to go on. */
function Ending({ job: { id, status, failure, resumable } }: { job: JobView }): VNode | null {
  if (status === 'running' || status === 'done') return null;
  return (
    <section class={`callout ${STATUS_TONES[status]}`} aria-label="Failure">
      {status === 'failed' && failure ? (
        <FailureNote failure={failure} />
      ) : (
        <p class="cause">
          {status === 'died' ? 'The process that ran this job was killed or crashed.' : 'The job was interrupted.'}
        </p>
      )}
      {resumable && (
        <p>
          Finished work is saved. To go on: <code>{resumeCommand(id, failure?.kind)}</code>
        </p>
      )}
    </section>
  );
}
