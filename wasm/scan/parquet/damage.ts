// Stops at damaged data, naming the column that is being decoded.
import { Damage } from './abi';
import { parquetDamaged } from './host';

export const NO_COLUMN = -1;

let currentColumn = NO_COLUMN;

export function enterColumn(id: i32): void {
  currentColumn = id;
}

/** Does not return. */
export function damaged(damage: Damage, detail: i32 = 0): void {
  parquetDamaged(damage, currentColumn, detail);
}
