/** From this many partitions or files on, the driver's own bookkeeping is what decides its memory. */
const MANY_ENTRIES = 10_000;
const GROWTH_PERCENT = 50;

let limited = false;

/**
 * Where memory is plentiful V8 lets the heap reach four times what is live before it collects, and every attempt lives
 * long enough to leave its garbage there. For a very large job this asks it to collect sooner. The flag holds for the
 * whole process, so only the command sets it, never the library.
 */
export function limitHeapGrowth(entries: number): void {
  if (entries < MANY_ENTRIES || limited) return;
  limited = true;
  process.getBuiltinModule('node:v8').setFlagsFromString(`--heap-growing-percent=${GROWTH_PERCENT}`);
}
