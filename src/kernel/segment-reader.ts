// Reads the entries of a segment that this process's kernel has just written. docs/delta-format.md describes them.
import { BINARY_LIMB_BITS, NonFinite, TAG_LIMBS } from '../../wasm/core/abi.js';
import { nearestDouble } from './exact.js';

const MORE = 0x80;
const VARINT_BITS = 7n;
/** A varint of up to this many bytes fits a double. */
const SHORT_VARINT_BYTES = 7;

/** `units` times two to the power of `exponent`, unless `nonFinite` has any of its flags. */
interface Binary {
  units: number | bigint;
  exponent: number;
  nonFinite: number;
}

/** An exact sum of doubles. */
export class ExactSum {
  constructor(private readonly value: Binary) {}

  /** The inverse of `toString`. */
  static parse(text: string): ExactSum {
    const [units, exponent, nonFinite] = text.split(' ');
    return new ExactSum({ units: BigInt(units!), exponent: Number(exponent), nonFinite: Number(nonFinite) });
  }

  toString(): string {
    const { units, exponent, nonFinite } = this.value;
    return `${units} ${exponent} ${nonFinite}`;
  }

  /** The sum over `divisor`, rounded once. */
  toNumber(divisor = 1n): number {
    const { units, exponent, nonFinite } = this.value;
    if (nonFinite !== 0)
      return nonFinite === NonFinite.Positive ? Infinity : nonFinite === NonFinite.Negative ? -Infinity : NaN;
    if (typeof units === 'number' && exponent === 0 && divisor === 1n) return units;
    const [numerator, denominator] = this.toFraction()!;
    return nearestDouble(numerator, denominator * divisor);
  }

  /** Undefined unless it is finite. */
  toFraction(): [numerator: bigint, denominator: bigint] | undefined {
    const { units, exponent, nonFinite } = this.value;
    if (nonFinite !== 0) return undefined;
    return [BigInt(units) << BigInt(Math.max(0, exponent)), 1n << BigInt(Math.max(0, -exponent))];
  }

  /** For a sum of whole numbers. */
  toBigInt(): bigint {
    return BigInt(this.value.units) << BigInt(this.value.exponent);
  }
}

export class SegmentReader {
  at = 0;

  constructor(readonly bytes: Buffer) {}

  get done(): boolean {
    return this.at >= this.bytes.length;
  }

  varint(): number {
    let value = 0;
    for (let weight = 1; ; weight *= MORE) {
      const byte = this.bytes[this.at++]!;
      if (!(byte >= MORE)) return value + byte * weight;
      value += (byte - MORE) * weight;
    }
  }

  /** Passes over a length and so many bytes, and returns where those start. */
  skipText(): number {
    const length = this.varint();
    this.at += length;
    return this.at - length;
  }

  exactSum(): ExactSum {
    return new ExactSum(this.#binary());
  }

  #binary(): Binary {
    const tag = this.bytes[this.at++]!;
    if (tag === TAG_LIMBS) {
      const wide = this.#limbs(2n ** BigInt(BINARY_LIMB_BITS));
      return { ...wide, exponent: wide.exponent * BINARY_LIMB_BITS };
    }
    const units = this.#signed();
    return { units: tag === 0 ? units : BigInt(units) * 10n ** BigInt(tag), exponent: 0, nonFinite: 0 };
  }

  /** The keys and values of a sketch, in turn. */
  pairs(): number[] {
    const pairs: number[] = [];
    for (let left = this.varint(), key = 0; left > 0; left--) pairs.push((key += this.varint()), this.varint());
    return pairs;
  }

  #signed(): number | bigint {
    const start = this.at;
    const value = this.varint();
    if (this.at - start <= SHORT_VARINT_BYTES) return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
    let long = 0n;
    for (let at = this.at - 1; at >= start; at--) long = (long << VARINT_BITS) | BigInt(this.bytes[at]! % MORE);
    return (long >> 1n) ^ -(long & 1n);
  }

  /** The exponent is a power of the base. */
  #limbs(base: bigint): Binary {
    const nonFinite = this.bytes[this.at++]!;
    const exponent = Number(this.#signed());
    let units = 0n;
    for (let left = this.varint(), weight = 1n; left > 0; left--, weight *= base)
      units += BigInt(this.#signed()) * weight;
    return { units, exponent, nonFinite };
  }
}
