// What a worker thread or a Lambda function does with a request: the handler for each kind of work.
import { FanfoldError } from '../errors.js';
import type { TaskHandler } from '../protocol/task-context.js';
import type { TaskEnvironment, TaskRequest, TaskResponse } from '../protocol/task.js';
import { handleQueryTask } from '../query/handler.js';
import { runAttempt } from '../task/attempt.js';

const HANDLERS = new Map<string, TaskHandler>([
  ['query', handleQueryTask],
  ['reduce', handleQueryTask],
  ['module', async (context) => (await import('../module/task/handler.js')).handleModuleTask(context)],
]);

const refuseUnknownWork: TaskHandler = ({ request }) => {
  throw new FanfoldError('setup', `the worker does not know work of the kind ${JSON.stringify(request.work.kind)}`, {
    hint: 'Deploy the version of Fanfold that the driver runs.',
  });
};

/** Never rejects. */
export function runTask(request: TaskRequest, environment: TaskEnvironment): Promise<TaskResponse> {
  return runAttempt(request, environment, HANDLERS.get(request.work?.kind) ?? refuseUnknownWork);
}
