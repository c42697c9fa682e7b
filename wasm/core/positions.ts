// Arrays of 32-bit addresses or row numbers.

export const POSITION_BYTES: usize = 4;

// @inline
export function positionAt(positions: usize, index: i32): usize {
  return <usize>load<u32>(positions + <usize>index * POSITION_BYTES);
}

// @inline
export function setPosition(positions: usize, index: i32, position: usize): void {
  store<u32>(positions + <usize>index * POSITION_BYTES, position);
}
