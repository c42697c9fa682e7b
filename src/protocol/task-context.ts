import type { AnySegment, Bounds, Metrics, Notes, Section } from './delta.js';
import { zeroMetrics } from './metrics.js';
import type { TaskEnvironment, TaskRequest } from './task.js';

/** One attempt: its request, its environment, and the parts of its delta's header, which fill up as it runs. */
export interface TaskContext {
  request: TaskRequest;
  environment: TaskEnvironment;
  bounds: Bounds;
  metrics: Metrics;
  notes: Notes;
}

/** Does the work of one attempt, and returns the sections of its delta. */
export type TaskHandler = (context: TaskContext) => Promise<Section<AnySegment>[]>;

export function newContext(request: TaskRequest, environment: TaskEnvironment): TaskContext {
  return { request, environment, bounds: { start: 0, end: 0, guessed: false }, metrics: zeroMetrics(), notes: {} };
}

/** A name in the work folder that no other attempt has. */
export function deltaLocation({ workFolder, partition, attempt }: TaskRequest): string {
  return `${workFolder}/deltas/${partition.id}-${attempt}`;
}
