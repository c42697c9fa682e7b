// Names every type that release cf30038 exports. It is compiled, not run.
import { aggregate, defineJob, run, watch, type JobError } from 'fanfold';
import type * as types from 'fanfold';

const query: types.AggregateOptions = { by: ['to'], sum: 'kg', sort: 'count', top: 3 };
const read: types.ReadOptions = { delimiter: ';', dateOrder: 'dmy', decimal: ',' };
const overwrite: types.SaveOptions = { overwrite: true };
const sum: types.ShortForm<number> = { zero: () => 0, addInPlace: (a, b) => a + b };
const text: types.ShapedShortForm<string> = { initial: '>', zero: () => '', addInPlace: (a, b) => a + b };

function definition(ctx: types.Context, params: { orders: string }) {
  const orders: types.Dataset<{ kg: string }> = ctx.records(params.orders, read);
  const tasks: types.Action<types.TaskInfo[]> = orders.mapPartitions((_, task) => [task]).collect();
  const [saved, bands] = [orders.saveAsTextFile('copy', overwrite), ctx.histogram({ bounds: [0] })];
  return { tasks, saved, bands, sum: ctx.accumulator(sum), text: ctx.accumulator(text) };
}
type Defined = ReturnType<typeof definition>;

const job: types.Job<{ orders: string }, Defined> = defineJob(import.meta.url, definition);
const onProgress = (event: types.ProgressEvent<types.Values<Defined>>): number => event.values.sum + event.bytesDone;
const options: types.RunOptions<{ orders: string }, Defined> = { params: { orders: 'a.csv' }, onProgress };
const { values }: types.RunResult<Defined> = await run(job, { ...options, params: { orders: 'b.csv' } });
export const typed: [types.SavedText, types.Bucket[], string] = [values.saved, values.bands, values.text];
export const result: types.AggregateResult = await aggregate('a.csv', query, { read });

const onBatch = (batch: types.WatchBatch<types.Row[]>): number => batch.number;
const watchOptions: types.WatchOptions<types.Row[]> = { onBatch, once: true };
export const totals: types.WatchResult<types.Row[]> = await watch('a.csv', query, watchOptions);
export const kindOf = (error: JobError): types.FailureKind => error.kind;
