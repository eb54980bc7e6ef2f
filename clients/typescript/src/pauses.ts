/** Throws the signal's reason as soon as it is aborted. */
export async function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  signal?.throwIfAborted();
  await new Promise<void>((resolve) => {
    const wake = () => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", wake);
      resolve();
    };
    const timer = setTimeout(wake, ms);
    signal?.addEventListener("abort", wake);
  });
  signal?.throwIfAborted();
}

/** Gives pauses that double. They vary, so that clients which failed together do not come back together. */
export function backoff(firstMs: number, mostMs: number): () => number {
  let ceiling = firstMs;
  return () => {
    const pause = ceiling * (0.5 + Math.random() / 2);
    ceiling = Math.min(ceiling * 2, mostMs);
    return pause;
  };
}
