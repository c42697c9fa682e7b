// Long work on a large result, written as a generator so that the driver can let its caller's event loop run.

/** Yields after each small amount of work, and returns the result. */
export type Steps<Result = void> = Generator<void, Result, void>;

/** How many items make a step. */
export const ITEMS_PER_STEP = 8192;
const TURN_MILLISECONDS = 20;

export function runSteps<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

export async function runStepsYielding<Result>(steps: Steps<Result>): Promise<Result> {
  for (let turnStartedAt = Date.now(); ;) {
    const step = steps.next();
    if (step.done) return step.value;
    if (Date.now() - turnStartedAt < TURN_MILLISECONDS) continue;
    await new Promise(setImmediate);
    turnStartedAt = Date.now();
  }
}

export function* forEachInSteps<Item>(items: Iterable<Item>, visit: (item: Item) => unknown): Steps {
  let count = 0;
  for (const item of items) {
    visit(item);
    if (++count % ITEMS_PER_STEP === 0) yield;
  }
}

/** A stable merge sort. */
export function* sortInSteps<Item>(items: Item[], compare: (a: Item, b: Item) => number): Steps<Item[]> {
  if (items.length <= ITEMS_PER_STEP) {
    yield;
    return items.toSorted(compare);
  }
  const left = yield* sortInSteps(items.slice(0, items.length >>> 1), compare);
  const right = yield* sortInSteps(items.slice(items.length >>> 1), compare);
  const merged: Item[] = [];
  for (let l = 0, r = 0; merged.length < items.length;) {
    const fromLeft = r === right.length || (l < left.length && compare(left[l]!, right[r]!) <= 0);
    if (merged.push(fromLeft ? left[l++]! : right[r++]!) % ITEMS_PER_STEP === 0) yield;
  }
  return merged;
}
