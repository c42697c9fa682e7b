import type { CompletedPart } from '@aws-sdk/client-s3';
import { FanfoldError } from '../../errors.js';
import type { SendOptions } from '../aws-http.js';
import {
  AbortMultipartUploadCommand,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  PutObjectCommand,
  UploadPartCommand,
} from '../aws-sdk.js';
import { forEachAtOnce } from '../concurrency.js';
import { sendWrite, type RequestContext } from './requests.js';

/** Anything smaller goes in one request. All the parts of an object but its last have one size, as R2 demands. */
const PART_BYTES = 8 * 2 ** 20;
const MAX_PARTS = 10_000;
const PARTS_AT_ONCE = 4;

type Chunks = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

export interface UploadOptions {
  /** Of the object, if it is known. One that needs more than 10,000 of the usual parts gets larger ones. */
  size?: number;
  /** Called with the number of further bytes that have been sent. */
  onProgress?: (bytes: number) => void;
}

/**
 * Streams the chunks into one object, which appears whole or not at all. The SDK's `Upload` is not used because
 * its requests can be neither counted for the bill nor sent again to the bucket's own region. Returns the ETag.
 */
export async function upload(
  context: RequestContext,
  uri: string,
  chunks: Chunks,
  { size = 0, onProgress }: UploadOptions = {},
): Promise<string> {
  const partBytes = Math.max(PART_BYTES, Math.ceil(size / MAX_PARTS));
  const finished: CompletedPart[] = [];
  let result: { ETag?: string } = {};
  let started: Promise<{ UploadId?: string }> | undefined;
  try {
    await forEachAtOnce(cutIntoParts(chunks, partBytes, uri), PARTS_AT_ONCE, async ({ PartNumber, Body, only }) => {
      const onSent = newBytesTo(onProgress);
      const reporting = (options: SendOptions): SendOptions => ({ ...options, onSent });
      if (only) {
        result = await sendWrite(context, 'write', uri, (s3, place, options) =>
          s3.send(new PutObjectCommand({ ...place, Body }), reporting(options)),
        );
        return;
      }
      started ??= sendWrite(context, 'write', uri, (s3, place, options) =>
        s3.send(new CreateMultipartUploadCommand({ ...place, ChecksumAlgorithm: 'CRC32' }), options),
      );
      const { UploadId } = await started;
      const { ETag, ChecksumCRC32 } = await sendWrite(context, 'write', uri, (s3, place, options) =>
        s3.send(
          new UploadPartCommand({ ...place, UploadId, PartNumber, Body, ChecksumAlgorithm: 'CRC32' }),
          reporting(options),
        ),
      );
      finished[PartNumber - 1] = { PartNumber, ETag, ChecksumCRC32 };
    });
    if (!started) return result.ETag ?? '';
    const { UploadId } = await started;
    result = await sendWrite(context, 'write', uri, (s3, place, options) =>
      s3.send(
        new CompleteMultipartUploadCommand({ ...place, UploadId, MultipartUpload: { Parts: finished } }),
        options,
      ),
    );
    return result.ETag ?? '';
  } catch (error) {
    // Abandoned parts are billed until they are removed. The first error is the one to report.
    await started
      ?.then(({ UploadId }) =>
        sendWrite(context, 'remove', uri, (s3, place) =>
          s3.send(new AbortMultipartUploadCommand({ ...place, UploadId })),
        ),
      )
      .catch(() => {});
    throw error;
  }
}

/** A request that is sent again counts from zero, and its bytes are reported once. */
function newBytesTo(onProgress: UploadOptions['onProgress']): (sent: number) => void {
  let reported = 0;
  return (sent) => {
    if (sent > reported) onProgress?.(sent - reported);
    reported = Math.max(reported, sent);
  };
}

async function* cutIntoParts(
  chunks: Chunks,
  partBytes: number,
  uri: string,
): AsyncGenerator<{ PartNumber: number; Body: Buffer; only: boolean }> {
  let pieces: Uint8Array[] = [];
  let PartNumber = 1;
  let room = partBytes;
  for await (let chunk of chunks) {
    while (chunk.length > room) {
      if (PartNumber === MAX_PARTS) {
        throw new FanfoldError('limit', `cannot write ${uri}: it is over ${MAX_PARTS} parts of ${partBytes} bytes`, {
          hint: 'Write it as several files.',
        });
      }
      yield { PartNumber: PartNumber++, Body: Buffer.concat([...pieces, chunk.subarray(0, room)]), only: false };
      chunk = chunk.subarray(room);
      pieces = [];
      room = partBytes;
    }
    pieces.push(Buffer.from(chunk));
    room -= chunk.length;
  }
  yield { PartNumber, Body: Buffer.concat(pieces), only: PartNumber === 1 };
}
