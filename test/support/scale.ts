// A test file that imports this runs twice: small in `npm test`, and at full size in `npm run test:long`.
import { test } from 'vitest';

const LONG = process.env.FANFOLD_LONG_TESTS !== undefined;

/** A number of seeds, or any other size: the first in `npm test`, the second in the long suite. */
export const scaled = <Size>(quick: Size, full: Size) => (LONG ? full : quick);

/** A test that only the long suite runs. */
export const longTest = test.runIf(LONG);
