import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Attempt, JobView } from '../../driver/types.js';
import { formatCount, plural } from '../../format/units.js';
import { FILTERS, partitionName } from './attempts.js';
import { Panel } from './parts.js';
import { TaskTable } from './task-table.js';
import { Timeline } from './timeline.js';

export function Tasks({ job }: { job: JobView }): VNode {
  const { attempts, progress } = job;
  const [filter, setFilter] = useState(FILTERS[0]!);
  const [search, setSearch] = useState('');
  const found = useMemo(() => searchAttempts(attempts, search.trim()), [attempts, search]);
  const kept = useMemo(() => found.filter(filter.keeps), [found, filter]);
  const counts = useMemo(() => FILTERS.map(({ keeps }) => found.filter(keeps).length), [found]);
  const now = job.status === 'running' ? Date.now() : job.updatedAt;
  const pick = (attempt: Attempt): void => {
    setFilter(FILTERS[0]!);
    setSearch(partitionName(attempt));
  };
  const all = progress.attempts.total;
  const note =
    attempts.length < all
      ? `the latest ${formatCount(attempts.length)} of ${plural(all, 'attempt')}`
      : plural(attempts.length, 'attempt');
  const searchBox = (
    <input
      type="search"
      aria-label="Find a partition or input"
      placeholder="Partition or input"
      value={search}
      onInput={({ currentTarget }) => setSearch(currentTarget.value)}
    />
  );
  return (
    <Panel title="Tasks" note={note} controls={searchBox}>
      <div class="filters" role="group" aria-label="Show only">
        {FILTERS.map(
          (each, index) =>
            (each.tone !== 'grey' || counts[index]! > 0 || each === filter) && (
              <button class={each.tone} aria-pressed={each === filter} onClick={() => setFilter(each)}>
                {each.tone && <span class="swatch" />}
                {each.name} <span class="muted">{formatCount(counts[index]!)}</span>
              </button>
            ),
        )}
      </div>
      {attempts.length > 0 && (
        <Timeline attempts={attempts} kept={kept} startedAt={job.startedAt} now={now} onPick={pick} />
      )}
      <TaskTable job={job} attempts={kept} now={now} />
    </Panel>
  );
}

/** A partition's name finds that partition and its halves; any other text is looked for in the inputs. */
function searchAttempts(attempts: Attempt[], text: string): Attempt[] {
  if (text === '') return attempts;
  const named = attempts.filter((attempt) => `${partitionName(attempt)}.`.startsWith(`${text}.`));
  return named.length > 0 ? named : attempts.filter(({ input }) => input.toLowerCase().includes(text.toLowerCase()));
}
