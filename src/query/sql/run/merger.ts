// The driver's side of a query: it gives each scan its work, merges its deltas, and runs the stages that follow.
import { storeLocally, storeRemotely } from '../../../driver/job-files.js';
import { FanfoldError } from '../../../errors.js';
import { broadcastPath } from '../../../protocol/broadcast.js';
import type { Delta, Notes } from '../../../protocol/delta.js';
import { checkJsonFields } from '../../../protocol/diagnostics.js';
import type { JobContext } from '../../../protocol/job.js';
import type { FinalStage, Merger, Snapshot, Stages } from '../../../protocol/merger.js';
import type { Storage } from '../../../storage/types.js';
import { planMerger } from '../../merge/merger.js';
import type { QueryResult } from '../../merge/result.js';
import { pointedError, SqlError } from '../../parse/sql/errors.js';
import { columnsOf, rowsNeeded } from '../../plan/plan.js';
import type { QueryWork } from '../../plan/work.js';
import { PROGRAM_VERSION, type SqlStage, type SqlWork } from '../program.js';
import { checkJoinSize, StageResults } from './stage-results.js';

type ScanStage = SqlStage & { kind: 'scan' };

export class SqlMerger implements Merger<QueryResult> {
  readonly stages: Stages;
  readonly #job: JobContext;
  readonly #work: SqlWork;
  readonly #results: StageResults;
  #scan: { stage: ScanStage; merger: Merger<QueryResult>; bytes: number } | undefined;
  #finished: { result: QueryResult; snapshot: Snapshot } | undefined;

  constructor(job: JobContext) {
    this.#job = job;
    const work = (this.#work = job.work as SqlWork);
    if (work.version !== PROGRAM_VERSION) {
      throw new FanfoldError(
        'setup',
        `the job's query has format version ${work.version}; expected ${PROGRAM_VERSION}`,
        {
          hint: 'Use the version of Fanfold that started the job, or a later one.',
        },
      );
    }
    this.#results = new StageResults(work, { seed: job.seed, read: work.read, localFolder: job.localFolder });
    const scans = work.stages.filter((stage) => stage.kind === 'scan');
    this.stages = {
      count: scans.length,
      begin: (source, storage, hasTasks) => this.#begin(scans[source]!, storage, hasTasks),
      end: (notes, storage, final) => this.#end(notes, storage, final),
    };
  }

  get hasEnough(): Merger<QueryResult>['hasEnough'] {
    return this.#scan?.merger.hasEnough?.bind(this.#scan.merger);
  }

  async merge(delta: Delta, storage: Storage): Promise<void> {
    const scan = this.#scan!;
    const { lookup, plan } = scan.stage;
    // A list is refused as soon as it is too large, and before the rest of its table is read.
    for (const { segments } of lookup !== undefined && !plan.grouping && plan.order.length === 0
      ? delta.sections
      : []) {
      for (const { start, end } of segments) checkJoinSize(lookup!, 0, (scan.bytes += end - start));
    }
    await scan.merger.merge(delta, storage);
  }

  /** What an earlier stage holds is not the result, so only its size is told. */
  snapshot(): Snapshot {
    if (this.#finished) return this.#finished.snapshot;
    const last = this.#work.stages.at(-1) as ScanStage;
    const own = this.#scan?.merger.snapshot();
    if (own && this.#scan!.stage === last) return own;
    const table = { columns: columnsOf(last.plan), rows: [] };
    return {
      tables: [{ name: 'result', table, groups: own?.tables[0]?.groups ?? 0, partial: true }],
      accumulators: [],
    };
  }

  state(): never {
    throw new FanfoldError('internal', 'a query of stages has no running total');
  }

  async finish(): Promise<QueryResult> {
    if (!this.#finished) {
      const { result, preview } = this.#results.transform(this.#work.stages.at(-1) as SqlStage & { kind: 'transform' });
      this.#finished = {
        result,
        snapshot: { tables: [{ name: 'result', ...preview(), partial: false }], accumulators: [] },
      };
    }
    const { result } = this.#finished;
    return { ...result, notices: [...new Set([...this.#results.notices, ...(result.notices ?? [])])] };
  }

  close(): void {
    this.#scan?.merger.close();
    this.#results.close();
  }

  async #begin(stage: ScanStage, storage: Storage, hasTasks: boolean): Promise<QueryWork> {
    const { seed, localFolder, workFolder, on } = this.#job;
    const { read } = this.#work;
    const { plan, tables } = this.#results.resolve(stage.plan);
    for (const [hash, bytes] of hasTasks ? tables : []) {
      if (on === 'local') await storeLocally(broadcastPath(hash), bytes, workFolder, storage);
      else await storeRemotely(broadcastPath(hash), () => bytes, workFolder, storage);
    }
    this.#scan = { stage, merger: planMerger(plan, { seed, read, localFolder }), bytes: 0 };
    return { kind: 'query', read, plan };
  }

  async #end({ jsonFields, ...notes }: Notes, storage: Storage, final: FinalStage): Promise<Notes> {
    const { stage, merger } = this.#scan!;
    const unknown = jsonFields?.unseen[0];
    if (unknown !== undefined) {
      // A list that was complete early has not seen every record.
      const { plan } = stage;
      if (!merger.hasEnough || merger.snapshot().tables[0]!.groups + (plan.offset ?? 0) < rowsNeeded(plan))
        this.#refuseField(stage, jsonFields);
      notes.notices = [...(notes.notices ?? []), `no record that was read has the field ${JSON.stringify(unknown)}`];
    }
    const result = await merger.finish(storage, final);
    const index = this.#work.stages.indexOf(stage);
    if (index === this.#work.stages.length - 1) this.#finished = { result, snapshot: merger.snapshot() };
    else this.#results.add(index, result);
    merger.close();
    this.#scan = undefined;
    return notes;
  }

  #refuseField({ places }: ScanStage, jsonFields: Notes['jsonFields']): void {
    try {
      checkJsonFields({ jsonFields });
    } catch (error) {
      const place = new Map(places).get(jsonFields!.unseen[0]!);
      if (!place || !(error instanceof FanfoldError)) throw error;
      const hint = error.hint?.startsWith('Did you') ? error.hint : '"fanfold peek" shows the first records.';
      const { message } = pointedError(this.#work.text, new SqlError(place, error.message)) as Error;
      throw new FanfoldError(error.kind, message, { hint });
    }
  }
}
