/** What a request needs of an `AbortSignal`, which takes longer to make and listen to than a small object can spare. */
export class Cancellation {
  aborted = false;
  reason: unknown;
  readonly listeners = new Set<() => void>();

  abort(reason: unknown): void {
    if (this.aborted) return;
    this.aborted = true;
    this.reason = reason;
    for (const listener of this.listeners) listener();
  }

  throwIfAborted(): void {
    if (this.aborted) throw this.reason;
  }
}

export type CancelSignal = AbortSignal | Cancellation;

const followers = new WeakMap<AbortSignal, Cancellation>();

/** Calls `listener` when the signal aborts, until the returned function is called. */
export function onAbort(signal: CancelSignal | undefined, listener: () => void): () => void {
  if (!signal) return () => {};
  const { listeners } = signal instanceof Cancellation ? signal : followerOf(signal);
  listeners.add(listener);
  if (signal.aborted) listener();
  return () => void listeners.delete(listener);
}

/** All callers share one event listener: hundreds may wait on a signal, and Node warns of a leak from the eleventh. */
function followerOf(signal: AbortSignal): Cancellation {
  const known = followers.get(signal);
  if (known) return known;
  const follower = new Cancellation();
  followers.set(signal, follower);
  signal.addEventListener('abort', () => follower.abort(signal.reason), { once: true });
  return follower;
}

/** Rejects with the signal's reason. */
export async function sleep(milliseconds: number, signal?: CancelSignal): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  let stopListening = (): void => {};
  await new Promise<void>((resolve) => {
    timer = setTimeout(resolve, milliseconds);
    stopListening = onAbort(signal, resolve);
  });
  clearTimeout(timer);
  stopListening();
  signal?.throwIfAborted();
}
