import type { Receipt } from "./answers.js";
import { requireDefined } from "./patterns.js";
import { sleep } from "./pauses.js";
import { randomId } from "./random.js";
import type { CommitOptions, Unless } from "./requests.js";
import type { Transport } from "./transport.js";

/** What the client itself needs to know of a write. */
export interface AnyWrite {
  path?: string;
  prefix?: string;
  ifSeq?: number;
  [field: string]: unknown;
}

/** Below five minutes, at which both the daemon and Node's fetch stop waiting. */
const LONGEST_WAIT_MS = 240_000;

/** Also gives the timeline that the commit is on. The timeline that it takes is that of the request's positions. */
export async function commit(
  transport: Transport,
  writes: readonly AnyWrite[],
  { unless = [], waitMs = 0, returnDocs, signal }: CommitOptions,
  timeline = holdsPosition(writes, unless) ? transport.timeline : undefined,
): Promise<{ receipt: Receipt; timeline: string | undefined }> {
  writes.forEach(requireWhole);
  for (const guard of unless) requireDefined(guard.match);
  const request = {
    method: "POST",
    route: "/v1/commit",
    params: returnDocs ? { return: "docs" } : undefined,
    body: { writes, unless: unless.length > 0 ? unless : undefined },
    key: randomId(),
    timeline,
    signal,
  };
  const deadline = performance.now() + waitMs;
  for (let leftMs = waitMs; ; leftMs = Math.max(0, deadline - performance.now())) {
    const answer = await transport.send({ ...request, waitMs: Math.min(leftMs, LONGEST_WAIT_MS) });
    const code = answer.problem?.code;
    if (leftMs <= LONGEST_WAIT_MS || (code !== "match_failed" && code !== "count_mismatch")) {
      return { receipt: answer.json() as Receipt, timeline: answer.timeline };
    }
    // A daemon that is stopping may refuse without having waited.
    await sleep(100, signal);
  }
}

export function holdsPosition(writes: readonly AnyWrite[], unless: readonly Unless[]): boolean {
  return writes.some((write) => (write.ifSeq ?? 0) > 0) || unless.some((guard) => (guard.after ?? 0) > 0);
}

/** JSON would drop these if they are undefined, and the write would lose its action or its condition. */
export function requireWhole(write: AnyWrite): void {
  for (const field of ["put", "patch", "append", "ifSeq", "ifHash"]) {
    if (field in write && write[field] === undefined) throw new TypeError(`"${field}" is undefined in a write`);
  }
  requireDefined(write.match);
  requireDefined(write.count);
}
