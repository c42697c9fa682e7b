// One attempt at one partition: the same code in a thread and on Lambda.
import { FanfoldError, toFailure } from '../errors.js';
import { chunksOf, encodeHeader, sealDelta } from '../protocol/delta-header.js';
import type { AnySegment, DeltaContent, SealedDelta, Section } from '../protocol/delta.js';
import { deltaLocation, newContext, type TaskContext, type TaskHandler } from '../protocol/task-context.js';
import { PROTOCOL_VERSION, type TaskEnvironment, type TaskRequest, type TaskResponse } from '../protocol/task.js';
import { isS3 } from '../storage/uri.js';

/** Never rejects. */
export async function runAttempt(
  request: TaskRequest,
  environment: TaskEnvironment,
  handler: TaskHandler,
): Promise<TaskResponse> {
  const startedAt = Date.now();
  const context = newContext(request, environment);
  const contentWith = <Segment>(sections: Section<Segment>[]): DeltaContent<Segment> => {
    const { bounds, metrics, notes } = context;
    const { gets: s3Gets, puts: s3Puts } = environment.storage.requests;
    const key = { job: request.job, partition: request.partition.id, attempt: request.attempt };
    const milliseconds = Math.max(0, Date.now() - startedAt);
    return { key, bounds, metrics: { ...metrics, milliseconds, s3Gets, s3Puts }, notes, sections };
  };
  try {
    checkProtocol(request);
    return { delta: await deliver(contentWith(await handler(context)), context) };
  } catch (error) {
    const failure = toFailure(environment.signal?.aborted ? environment.signal.reason : error);
    return { failure, delta: sealDelta(contentWith([])), guessed: context.bounds.guessed };
  }
}

function checkProtocol({ protocol }: TaskRequest): void {
  if (protocol === PROTOCOL_VERSION) return;
  throw new FanfoldError('setup', `the request has protocol version ${protocol}; expected ${PROTOCOL_VERSION}`);
}

/** A delta too large for the response goes to the work folder. */
async function deliver(content: DeltaContent<AnySegment>, { request, environment }: TaskContext): Promise<SealedDelta> {
  const segments = content.sections.flatMap((section) => section.segments);
  if (segments.reduce((bytes, { length }) => bytes + length, 0) <= request.inlineLimit) {
    return { bytes: await joined([encodeHeader(content), ...segments]) };
  }
  const location = deltaLocation(request);
  // The header counts the request that stores it.
  if (isS3(location)) content.metrics.s3Puts++;
  const header = encodeHeader(content);
  if (segments.every((segment) => segment instanceof Uint8Array))
    await environment.storage.put(location, [header, ...segments]);
  else await environment.storage.write(location, chunksOf([header, ...segments]), { flush: false });
  return { bytes: header, location };
}

async function joined(segments: AnySegment[]): Promise<Buffer> {
  const bytes = Buffer.allocUnsafe(segments.reduce((sum, { length }) => sum + length, 0));
  let filled = 0;
  for await (const chunk of chunksOf(segments)) {
    bytes.set(chunk, filled);
    filled += chunk.length;
  }
  return bytes;
}
