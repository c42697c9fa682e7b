import { FanfoldError } from '../errors.js';
import type { S3Access } from '../storage/types.js';
import type { Settings } from './types.js';

/** Checks the settings among a caller's options, and returns them alone. */
export function checkSettings(settings: Settings): Settings {
  const { on, stage, concurrency, partitionSize, maxCost, noSignRequest, requesterPays } = settings;
  if (on !== undefined && on !== 'local' && on !== 'lambda') throw wrong('on', on, '"local" or "lambda"');
  for (const [name, value] of Object.entries({ concurrency, partitionSize })) {
    if (value !== undefined && !isCount(value)) throw wrong(name, value, 'a whole number from 1 up');
  }
  if (maxCost !== undefined && !(typeof maxCost === 'number' && maxCost >= 0)) {
    throw wrong('maxCost', maxCost, 'a number of dollars');
  }
  return {
    on: on ?? 'local',
    stage,
    concurrency,
    partitionSize,
    maxCost,
    ...checkAccess({ noSignRequest, requesterPays }),
  };
}

export function checkAccess(access: S3Access): S3Access {
  for (const [name, value] of Object.entries(access)) {
    if (value !== undefined && typeof value !== 'boolean') throw wrong(name, value, 'true or false');
  }
  if (access.noSignRequest && access.requesterPays) {
    throw new FanfoldError('usage', 'an unsigned request has no requester who could pay', {
      hint: 'Use --no-sign-request for a public bucket, or --requester-pays, but not both.',
    });
  }
  return access;
}

function isCount(value: number): boolean {
  return Number.isSafeInteger(value) && value >= 1;
}

function wrong(name: string, value: unknown, expected: string): FanfoldError {
  return new FanfoldError('usage', `${name} is ${String(value)}; expected ${expected}`);
}
