import { expect, test } from 'vitest';
import { decodeCall } from '../../src/module/call.js';
import { buildPlan } from '../../src/module/definition.js';
import { checkShape } from '../../src/module/shape.js';

/** As the first release stored it for the definition below. */
const VERSION_1_CALL =
  '[{"version":1,"params":2,"folder":3,"shape":4},1,{},"/project",[5,6],"2 items with the checksum 2821483352 into collect","1 items with the checksum 0 into reduce"]';

const planOf = (items) => {
  const definition = (ctx) => [ctx.parallelize(items).collect(), ctx.parallelize([1n]).reduce((a, b) => a + b, 0n)];
  return buildPlan({ job: { definition }, locate: () => [] }, {});
};

test('a call of version 1 is checked as it was then', () => {
  const call = decodeCall(VERSION_1_CALL);
  expect(() => checkShape(planOf([1, 'é']), call)).not.toThrow();
  expect(() => checkShape(planOf([2, 'é']), call)).toThrow('changed when it was evaluated again');
});
