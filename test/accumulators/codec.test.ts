import { expect, test } from 'vitest';
import { Codec } from '../../src/module/accumulators/codec.js';

class Point {
  x = 3;
  double() {
    return this.x * 2;
  }
}

const sent = (value, codec = new Codec()) => codec.decode(codec.encode(value));

test('values arrive as they were sent', () => {
  const value = {
    map: new Map([[{ key: 1 }, new Set([1n << 80n, 'a'])]]),
    arrays: [new Float64Array([0.1, -0, NaN]), new BigInt64Array([-1n]), Buffer.from('tea')],
    odd: [undefined, -0, Infinity, new Date(5), '\ud800 \n \u2028'],
    hostile: JSON.parse('{"__proto__": {"a": 1}}'),
    bare: Object.assign(Object.create(null), { ['__proto__']: 1 }),
  };
  expect(sent(value)).toStrictEqual(value);
  expect(Object.keys(sent(value).hostile)).toEqual(['__proto__']);
});

test('a long list keeps its order', () => {
  const items = Array.from({ length: 10_000 }, (_, index) => `line\n${index}`);
  expect(new Codec().decodeList(new Codec().encodeList(items))).toEqual(items);
});

test('instances of known classes keep their methods, and others are refused by name', () => {
  expect(() => sent([new Point()])).toThrow(/an instance of Point would lose its methods/);
  const codec = new Codec();
  codec.addClass(Point.prototype);
  expect(sent([new Point()], codec)[0].double()).toBe(6);
  expect(Codec.clone(new Point()).double()).toBe(6);
});

test('what cannot be sent whole is refused', () => {
  expect(() => sent({ callback() {} })).toThrow(/a function cannot be sent/);
  expect(() => Codec.clone(new (class Counts extends Map {})())).toThrow(/Counts cannot be sent/);
});

// Journals and deployed workers hold this text. If an upgrade of devalue changes it, the protocol's version must rise.
test('the format is stable', () => {
  const value = new Map([['a', { set: new Set([2n]), bytes: new Uint8Array([1]), none: undefined }]]);
  expect(new Codec().stringify(value)).toBe(
    '[["Map",1,2],"a",{"set":3,"bytes":5,"none":-1},["Set",4],["BigInt","2"],["Uint8Array",6],["ArrayBuffer","AQ=="]]',
  );
});
