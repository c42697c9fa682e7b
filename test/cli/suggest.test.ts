import { expect, test } from 'vitest';
import { didYouMean, nearestNames } from '../../src/suggest.js';

const FIELDS = ['id', 'price', 'prize', 'Unit Price', 'région', 'req.route', 'user.id', 'status_code', 'x'];

test.each([
  ['pirce', ['price']],
  ['prise', ['price', 'prize']],
  ['region', ['région']],
  ['unitprice', ['Unit Price']],
  ['route', ['req.route']],
  ['req.rout', ['req.route']],
  ['status', ['status_code']],
  ['y', []],
  ['customer', []],
])('the nearest to %s', (wanted, nearest) => expect(nearestNames(wanted, FIELDS)).toEqual(nearest));

test('the sentence lists them, and is absent when none is near', () => {
  expect(didYouMean('prise', FIELDS)).toBe('Did you mean "price" or "prize"?');
  expect(didYouMean('customer', FIELDS)).toBeUndefined();
});
