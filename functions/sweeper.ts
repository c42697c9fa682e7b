// A CloudFormation custom resource that empties the work bucket, which could not be deleted with objects in it.
import { toFailure } from '../src/errors.js';
import { listPages } from '../src/storage/s3/listing.js';
import { s3Storage } from '../src/storage/s3/storage.js';
import { s3Uri } from '../src/storage/uri.js';

/** Time kept back to answer in: CloudFormation waits an hour for a resource that never does. */
const RESERVE_MILLISECONDS = 15_000;

interface ResourceEvent {
  RequestType: 'Create' | 'Update' | 'Delete';
  ResponseURL: string;
  StackId: string;
  RequestId: string;
  LogicalResourceId: string;
  PhysicalResourceId?: string;
}

export async function handler(event: ResourceEvent, context: { getRemainingTimeInMillis(): number }): Promise<void> {
  const { RequestType, ResponseURL, StackId, RequestId, LogicalResourceId } = event;
  let outcome: { Status: string; Reason?: string } = { Status: 'SUCCESS' };
  try {
    if (RequestType === 'Delete') await sweep(context.getRemainingTimeInMillis() - RESERVE_MILLISECONDS);
  } catch (error) {
    outcome = { Status: 'FAILED', Reason: `The work bucket is not empty yet: ${toFailure(error).message}` };
  }
  // The id never changes: a new one would make an update delete the old resource, and so empty a bucket in use.
  const PhysicalResourceId = event.PhysicalResourceId ?? LogicalResourceId;
  const body = JSON.stringify({ ...outcome, PhysicalResourceId, StackId, RequestId, LogicalResourceId });
  // As bytes, so that no Content-Type is sent: the URL is signed without one.
  const response = await fetch(ResponseURL, { method: 'PUT', body: Buffer.from(body) });
  if (!response.ok) throw new Error(`CloudFormation answered ${response.status}`);
}

/** A page at a time, so that memory is flat and a second try goes on where the first ran out of time. */
async function sweep(milliseconds: number): Promise<void> {
  const context = { requests: { gets: 0, puts: 0 }, signal: AbortSignal.timeout(milliseconds) };
  for await (const page of listPages(context, s3Uri(process.env.FANFOLD_WORK_BUCKET ?? '', ''))) {
    await s3Storage(context).remove(page.map(({ uri }) => uri));
  }
}
