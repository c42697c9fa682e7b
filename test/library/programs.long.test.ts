import { test } from 'vitest';
import { PROGRAM_CASES } from './program-cases.js';

for (const [name, check] of Object.entries(PROGRAM_CASES)) test(name, () => check({ concurrency: 1 }));
