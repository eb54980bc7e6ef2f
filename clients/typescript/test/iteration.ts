import assert from "node:assert/strict";
import type { TestContext } from "node:test";

export async function all<T>(items: AsyncIterable<T>): Promise<T[]> {
  const found: T[] = [];
  for await (const item of items) found.push(item);
  return found;
}

/** Gives a function that awaits the next item. The iteration is aborted when the test ends. */
export function reader<T>(context: TestContext, open: (signal: AbortSignal) => AsyncIterable<T>): () => Promise<T> {
  const stop = new AbortController();
  context.after(() => {
    stop.abort();
  });
  const iterator = open(stop.signal)[Symbol.asyncIterator]();
  return async () => {
    const next = await iterator.next();
    assert.ok(!next.done, "The iteration has ended");
    return next.value;
  };
}

export const pathsOf = (rows: { path: string }[]): string[] => rows.map((row) => row.path);
