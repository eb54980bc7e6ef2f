import { errorOf, LogdError, type Problem } from "./errors.js";
import { parse } from "./json.js";

/** One try of a request, from its sending to the end of its answer. */
export class Exchange {
  readonly #abort = new AbortController();
  readonly #signal: AbortSignal | undefined;

  constructor(signal: AbortSignal | undefined) {
    signal?.throwIfAborted();
    this.#signal = signal;
    signal?.addEventListener("abort", this.close);
  }

  get signal(): AbortSignal {
    return this.#abort.signal;
  }

  get timedOut(): boolean {
    return (this.signal.reason as Error | undefined)?.name === "TimeoutError";
  }

  /** Ends the exchange if the work takes longer. */
  async within<T>(ms: number, work: () => Promise<T>): Promise<T> {
    // A longer delay overflows, and fires at once.
    const timer = setTimeout(
      () => {
        this.#abort.abort(new DOMException("timed out", "TimeoutError"));
      },
      Math.min(ms, 2 ** 31 - 1),
    );
    try {
      return await work();
    } finally {
      clearTimeout(timer);
    }
  }

  readonly close = (): void => {
    this.#signal?.removeEventListener("abort", this.close);
    this.#abort.abort();
  };
}

export class Answer {
  /** Absent if the request succeeded, or if something other than logd has answered. */
  readonly problem: Problem | undefined;

  constructor(
    readonly status: number,
    readonly headers: Headers,
    readonly text: string,
    /** A body that is still open. Whoever gets it must close the exchange. */
    readonly events?: { body: ReadableStream<Uint8Array>; exchange: Exchange },
  ) {
    const isProblem = headers.get("Content-Type")?.startsWith("application/problem+json");
    const problem = isProblem ? (parse(text) as Partial<Problem>) : undefined;
    this.problem = typeof problem?.code === "string" ? (problem as Problem) : undefined;
  }

  get timeline(): string | undefined {
    return this.headers.get("Logd-Timeline") ?? undefined;
  }

  /** Throws if the request was refused. */
  json(): unknown {
    const isJson = this.headers.get("Content-Type")?.startsWith("application/json");
    if (this.status < 200 || this.status > 299 || !isJson) throw this.error();
    return parse(this.text);
  }

  error(): LogdError {
    if (this.problem) return errorOf(this.problem);
    return new LogdError({
      code: this.status === 429 || this.status >= 500 ? "unavailable" : "unexpected_answer",
      status: this.status,
      detail: `HTTP ${this.status}, and not an answer of logd: ${this.text.slice(0, 200)}`,
    });
  }
}
