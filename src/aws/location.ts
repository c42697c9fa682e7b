import { readFileSync } from 'node:fs';
import type { ReaderLocation } from './cost.js';

/** Where Linux shows the maker of an EC2 instance. */
const SYSTEM_VENDOR = '/sys/class/dmi/id/sys_vendor';

/** Where local threads read from, as far as this machine tells. One in AWS is taken to be in the configured region. */
export function localLocation(): ReaderLocation {
  const { FANFOLD_IN_AWS, AWS_EXECUTION_ENV } = process.env;
  if (FANFOLD_IN_AWS) return /^(true|1)$/i.test(FANFOLD_IN_AWS) ? 'region' : 'internet';
  // ECS, Lambda, CodeBuild and CloudShell set this.
  return AWS_EXECUTION_ENV || isEc2() ? 'region' : 'internet';
}

function isEc2(): boolean {
  try {
    return readFileSync(SYSTEM_VENDOR, 'latin1').startsWith('Amazon EC2');
  } catch {
    return false;
  }
}
