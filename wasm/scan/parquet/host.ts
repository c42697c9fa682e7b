// What the Parquet decoder asks of JavaScript.
import { Codec, Damage } from './abi';

/** Throws. `column` is the number that the host gave it, or -1 for the footer. */
export declare function parquetDamaged(damage: Damage, column: i32, detail: i32): void;

/** For the codecs that the kernel lacks. False unless the data is sound and fills the output exactly. */
export declare function parquetDecompress(codec: Codec, start: usize, end: usize, to: usize, toEnd: usize): bool;

/** CRC-32. */
export declare function parquetChecksum(start: usize, end: usize): u32;
