const listenersOf = new WeakMap<AbortSignal, Set<() => void>>();

/**
 * Calls `listener` when the signal aborts, until the returned function is called. All the callers share one event
 * listener: hundreds of requests may wait on a signal, and Node warns of a leak from the eleventh.
 */
export function onAbort(signal: AbortSignal | undefined, listener: () => void): () => void {
  if (!signal) return () => {};
  let listeners = listenersOf.get(signal);
  if (!listeners) {
    const shared = (listeners = new Set());
    listenersOf.set(signal, shared);
    signal.addEventListener('abort', () => shared.forEach((each) => each()), { once: true });
  }
  listeners.add(listener);
  if (signal.aborted) listener();
  return () => void listeners.delete(listener);
}

/** Rejects with the signal's reason. */
export async function sleep(milliseconds: number, signal?: AbortSignal): Promise<void> {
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
