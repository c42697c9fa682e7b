// Importing this points the test file, and the commands that it starts, at the deployment on LocalStack.
import { CreateBucketCommand } from '@aws-sdk/client-s3';
import { expect, inject } from 'vitest';
import { inBucket } from '../../src/storage/s3/client.js';
import { createStorage } from '../../src/storage/storage.js';
import { ON_LAMBDA } from '../lambda/jobs.js';
import { fanfold } from '../support/cli.js';

export const env = inject('awsEnvironment');
Object.assign(process.env, env);

export const storage = createStorage();
await inBucket('data', ({ client }) => client.send(new CreateBucketCommand({ Bucket: 'data' })));

/** Returns the object's URI. */
export async function upload(key: string, content: string | Uint8Array) {
  await storage.put(`s3://data/${key}`, [Buffer.from(content)]);
  return `s3://data/${key}`;
}

/** Runs a command locally and then on Lambda, expects the same bytes, and returns the rows. */
export async function sameOnBoth(args: string[], lambdaFlags: string[] = [], input?: string) {
  const outputs = [];
  for (const flags of [[], [...ON_LAMBDA, '--concurrency', '3', ...lambdaFlags]]) {
    const { code, stdout, stderr } = await fanfold([...args, '--output', 'jsonl', ...flags], { input });
    expect(code, stderr).toBe(0);
    expect(/^Lambda: [1-9][\d,]* invocation/m.test(stderr), stderr).toBe(flags.length > 0);
    outputs.push(stdout.trimEnd().split('\n'));
  }
  expect(outputs[1]).toEqual(outputs[0]);
  return outputs[0].map((line) => JSON.parse(line));
}
