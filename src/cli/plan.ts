import { planJob } from '../driver/dry-run.js';
import type { PlanSummary, Settings } from '../driver/types.js';
import type { OutputFormat } from '../format/output.js';
import { describeExecutor } from '../format/progress.js';
import { describeSkipped } from '../format/skipped.js';
import { factList, type Fact } from '../format/text-table.js';
import { jsonText } from '../format/text.js';
import { formatBytes, formatCount, formatDuration, plural } from '../format/units.js';
import type { JobSpec, JobType, SpecBuilder } from '../protocol/job.js';
import { describeBill } from './bill.js';
import { withProgress } from './progress.js';
import { writeOut } from './streams.js';
import { warn } from './warnings.js';

/** `--dry-run`. */
export async function dryRun(
  spec: Pick<JobSpec, 'work' | 'sources'> | SpecBuilder,
  type: Pick<JobType<unknown>, 'profile'>,
  settings: Settings,
  format: OutputFormat,
): Promise<void> {
  const plan = await withProgress(({ show }) => planJob(spec, type, { ...settings, onPrepare: show }));
  printPlan(plan, format);
  for (const warning of plan.warnings ?? []) warn(warning);
}

function printPlan(plan: PlanSummary, format: OutputFormat): void {
  if (format === 'json' || format === 'jsonl') {
    writeOut(`${jsonText({ plan }, format === 'json' ? 2 : undefined)}\n`);
    return;
  }
  const facts = planFacts(plan);
  if (plan.estimate !== undefined) {
    facts.push(
      ['Modelled time', formatDuration(plan.estimate.seconds * 1000)],
      ['Modelled bill', describeBill(plan.estimate.bill)],
    );
  }
  writeOut(`${factList(facts)}\nThis was a dry run: nothing was run.\n`);
}

export function planFacts(plan: PlanSummary): Fact[] {
  const { files, bytes, partitions, partitionBytes } = plan;
  const facts: Fact[] = [];
  if (files > 0) facts.push(['Input', `${plural(files, 'file')}, ${formatBytes(bytes)}`]);
  for (const files of describeSkipped(plan.skipped)) facts.push(['Skipped', files]);
  facts.push(
    [
      'Partitions',
      formatCount(partitions) + (files > 0 && partitionBytes > 0 ? `, cut at ${formatBytes(partitionBytes)}` : ''),
    ],
    ['Runs on', describeExecutor(plan)],
  );
  return facts;
}
