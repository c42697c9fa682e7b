// The small pieces that both pages use.
import type { ComponentChildren, VNode } from 'preact';
import type { AttemptStatus, JobStatus, JobSummary } from '../../driver/types.js';
import { shareDone } from '../../format/progress.js';
import { printable } from '../../format/text.js';

/** The name of a colour in the style sheet, and of the class that applies it. */
export type Tone = 'blue' | 'green' | 'teal' | 'amber' | 'red' | 'purple' | 'grey';

export const STATUS_TONES: Record<JobStatus | AttemptStatus, Tone> = {
  running: 'blue',
  held: 'blue',
  done: 'green',
  committed: 'green',
  failed: 'red',
  died: 'red',
  interrupted: 'amber',
  duplicate: 'purple',
  misaligned: 'grey',
  throttled: 'grey',
  split: 'grey',
  cancelled: 'grey',
};

export function Badge({ tone, title, children }: { tone: Tone; title?: string; children: string }): VNode {
  return (
    <span class={`badge ${tone}`} title={title}>
      {children}
    </span>
  );
}

export function Meter({ job }: { job: JobSummary }): VNode {
  return <progress class={STATUS_TONES[job.status]} aria-label="Progress" value={shareDone(job)} />;
}

interface PanelProps {
  title: string;
  note?: string;
  controls?: ComponentChildren;
  children: ComponentChildren;
}

export function Panel({ title, note, controls, children }: PanelProps): VNode {
  return (
    <section class="panel" aria-label={title}>
      <header>
        <h2>{title}</h2>
        <span class="muted">{note}</span>
        <div class="controls">{controls}</div>
      </header>
      {children}
    </section>
  );
}

/** One line of users' text, cut to its column; the tooltip has it whole. */
export function Clipped({ text }: { text: string }): VNode {
  const safe = printable(text);
  return (
    <span class="clipped" title={safe}>
      {safe}
    </span>
  );
}

export function Problem({ text }: { text: string | undefined }): VNode | null {
  return text === undefined ? null : (
    <p class="callout amber" role="alert">
      {printable(text)}
    </p>
  );
}
