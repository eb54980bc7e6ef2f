// @ts-check
// Follows the log. EventSource cannot send a token, so the events are read from a fetch.

/** @import { Commit, Query } from "./api.js" */
import { Problem, requestLog } from "./api.js";
import { parseAnswer } from "./json.js";

const RETRY_MILLIS = 1000;

/**
 * Reports the commits after a count, each once, across lost connections. Ends on the signal, or with a refusal that
 * trying again would not mend.
 * @param {Query} filter
 * @param {number} after
 * @param {AbortSignal} signal
 * @param {(commits: Commit[], position: number) => void} onCommits heartbeats bring none
 * @param {() => void} [onLost]
 */
export async function follow(filter, after, signal, onCommits, onLost) {
  while (!signal.aborted) {
    try {
      const headers = { Accept: "text/event-stream", "Last-Event-ID": String(after) };
      for await (const lines of eventLines(await requestLog(filter, { headers, signal }))) {
        if (signal.aborted) return;
        after = Number(valuesOf("id: ", lines).at(-1) ?? after);
        onCommits(valuesOf("data: ", lines).map(parseAnswer), after);
      }
    } catch (fault) {
      if (fault instanceof Problem && fault.status >= 400 && fault.status < 500 && fault.status !== 429) throw fault;
    }
    if (!signal.aborted) onLost?.();
    await new Promise((resume) => setTimeout(resume, RETRY_MILLIS));
  }
}

/**
 * The lines of the events that have arrived whole.
 * @param {Response} response
 */
async function* eventLines(response) {
  const reader = /** @type {ReadableStream} */ (response.body).pipeThrough(new TextDecoderStream()).getReader();
  let pending = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    pending += chunk.value;
    const end = chunk.value.includes("\n") ? pending.lastIndexOf("\n\n") : -1;
    if (end >= 0) {
      yield pending.slice(0, end).split("\n");
      pending = pending.slice(end + 2);
    }
  }
}

/**
 * @param {string} field
 * @param {string[]} lines
 */
function valuesOf(field, lines) {
  return lines.filter((line) => line.startsWith(field)).map((line) => line.slice(field.length));
}
