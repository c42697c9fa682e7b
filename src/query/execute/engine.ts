// One plan in a kernel of its own. Each part is built when it is first needed: a task never builds the result's
// expressions, and a merger never builds the filter.
import type { Problem } from '../../../wasm/core/abi.js';
import type { ReadOptions } from '../../input/options.js';
import type { Address } from '../../kernel/exports.js';
import { Kernel, type KernelOptions } from '../../kernel/kernel.js';
import { computedValueProblem } from '../../task/problems.js';
import { GROUP_SLOT } from '../plan/expression.js';
import type { Plan, PlanStep } from '../plan/plan.js';
import { Compiler } from './compiler.js';
import { Groups } from './groups.js';
import { Rows } from './rows.js';
import { addStep, type LookupTables, withRangesJoined } from './steps.js';

export interface EngineOptions extends KernelOptions {
  /** The job's hash seed, which decides each key's shard. */
  seed: number;
  read?: ReadOptions;
  /** It reads records, and merges nothing. */
  scans?: boolean;
}

export class Engine {
  readonly kernel: Kernel;
  readonly compiler: Compiler;
  /** About values of merged groups that could not be read as the plan wants. */
  readonly notices = new Set<string>();
  /** To be set before a pipeline with look-up steps is built. */
  lookupTables: LookupTables = new Map();
  readonly #scans: boolean;
  #groups: Groups | undefined;
  #rows: Rows | undefined;
  #resultPipeline: Address | undefined;

  constructor(
    readonly plan: Plan,
    { seed, read = {}, scans = false, ...options }: EngineOptions,
  ) {
    this.kernel = new Kernel(options);
    this.kernel.call.setSeed(seed);
    this.kernel.listener = {
      report: (problem: Problem, _field, _record, text) =>
        void this.notices.add(computedValueProblem(problem, text, read)),
    };
    this.compiler = new Compiler(this.kernel, read);
    this.compiler.fields.assumed.push(...(plan.assumed ?? []));
    this.#scans = scans;
  }

  get groups(): Groups {
    return (this.#groups ??= new Groups(this.compiler, this.plan.grouping!, this.#scans));
  }

  /** Its expressions may read the aggregates, which are built first. */
  get rows(): Rows {
    if (this.plan.grouping) void this.groups;
    return (this.#rows ??= new Rows(this.compiler, this.plan));
  }

  /** A pipeline from records to the groups, or to the rows if the plan has none. */
  inputPipeline(): Address {
    const { call } = this.kernel;
    const pipeline = this.plan.grouping
      ? call.addPipeline(this.groups.address, 0)
      : call.addPipeline(0, this.rows.address);
    this.#addSteps(pipeline, this.plan.steps);
    call.addMatchCounter(pipeline);
    return pipeline;
  }

  /** From groups to rows. */
  get resultPipeline(): Address {
    if (this.#resultPipeline === undefined) {
      this.#resultPipeline = this.kernel.call.addPipeline(0, this.rows.address);
      this.#addSteps(this.#resultPipeline, this.plan.grouping!.steps);
    }
    return this.#resultPipeline;
  }

  /** Adds a row for each group, as far as the plan's steps and limit let it. */
  presentGroups(): void {
    this.kernel.call.runGroups(this.resultPipeline, this.groups.address, this.compiler.compile(GROUP_SLOT));
  }

  close(): void {
    this.kernel.close();
  }

  #addSteps(pipeline: Address, steps: PlanStep[]): void {
    for (const step of withRangesJoined(steps)) addStep(this.compiler, pipeline, step, this.lookupTables);
  }
}
