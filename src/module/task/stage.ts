/** One step of a task's pipeline. Items are pushed into it. */
export interface Stage {
  push: (item: unknown) => void;
  /** After each batch: the one place to wait, so that there is no promise for each item. */
  flush: () => Promise<void>;
  /** After the last batch. */
  end: () => Promise<void>;
}

const nothing = async (): Promise<void> => {};

/** A stage that holds nothing back. */
export function sink(push: Stage['push']): Stage {
  return { push, flush: nothing, end: nothing };
}

/** One stage that feeds each item to all of them, in turn. */
export function fanOut(stages: Stage[]): Stage {
  if (stages.length === 1) return stages[0]!;
  const pushes = stages.map(({ push }) => push);
  const inTurn = (call: 'flush' | 'end') => async (): Promise<void> => {
    for (const stage of stages) await stage[call]();
  };
  return {
    push(item) {
      for (let index = 0; index < pushes.length; index++) pushes[index]!(item);
    },
    flush: inTurn('flush'),
    end: inTurn('end'),
  };
}
