/** One step of a task's pipeline. Items are pushed into it. */
export interface Stage {
  push: (item: unknown) => void;
  /** After each batch: the one place to wait, so that there is no promise for each item. */
  flush: () => Promise<void>;
  /** After the last batch. */
  end: () => Promise<void>;
}
