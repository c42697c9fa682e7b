import { BuiltinAccumulator } from './builtin.js';
import { detached } from './codec.js';
import type { AccumulatorKind } from './kind.js';

export function collectionKind<Item>(): AccumulatorKind<Item[], Item[]> {
  return {
    name: 'collection',
    ordered: true,
    zero: () => [],
    isZero: (items) => items.length === 0,
    combine(items, more) {
      for (const item of more) items.push(item);
      return items;
    },
    present: (items) => items.slice(),
    encode: (items, codec) => codec.encodeList(items),
    decode: (bytes, codec) => codec.decodeList(bytes) as Item[],
    decodeParts: (bytes, codec) => codec.decodeListParts(bytes) as Iterable<Item[]>,
  };
}

/** Everything added, in input order. */
export class CollectionAccumulator<Item> extends BuiltinAccumulator<Item, Item[], Item[]> {
  constructor(initial: Iterable<Item> = []) {
    super(collectionKind());
    for (const item of initial) this.add(item);
  }

  add(item: Item): void {
    if (arguments.length === 2) throw this.secondArgumentRefusal();
    this.state.push(detached(item));
  }
}
