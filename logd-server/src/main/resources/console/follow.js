// @ts-check
// Follows the log or a selection. EventSource cannot send a token, so the events are read from a fetch.

/** @import { Commit, Listed, Query } from "./api.js" */
import { Problem, requestListing, requestLog } from "./api.js";
import { parseAnswer } from "./json.js";

const RETRY_MILLIS = 1000;

/**
 * Reports the commits after a count, each once.
 * @param {Query} filter
 * @param {number} after
 * @param {AbortSignal} signal
 * @param {(commits: Commit[], position: number) => void} onCommits heartbeats bring none
 * @param {() => void} [onLost]
 */
export function follow(filter, after, signal, onCommits, onLost) {
  return followEvents((init) => requestLog(filter, init), after, signal, onCommits, onLost);
}

/**
 * Reports a selection's rows in their order, at first and whenever they have changed.
 * @param {string} prefix
 * @param {Query} selection
 * @param {AbortSignal} signal
 * @param {(rows: Listed[] | undefined) => void} onRows heartbeats bring none
 * @param {() => void} onLost
 */
export function followSelection(prefix, selection, signal, onRows, onLost) {
  /** @type {Map<string, Listed>} */
  const rows = new Map();
  /** @type {string[] | undefined} */
  let order;
  /** @param {{reset?: true, set?: Listed[], removed?: string[], order?: string[]}[]} events */
  function apply(events) {
    for (const event of events) {
      if (event.reset) rows.clear();
      event.set?.forEach((row) => rows.set(row.path, row));
      event.removed?.forEach((path) => rows.delete(path));
      order = event.order ?? order;
    }
    const paths = order ?? [...rows.keys()].sort(byCodePoint);
    onRows(events.length ? paths.flatMap((path) => rows.get(path) ?? []) : undefined);
  }
  const watched = { ...selection, watch: true };
  return followEvents((init) => requestListing(prefix, watched, init), undefined, signal, apply, onLost);
}

/**
 * The daemon's order of paths. JavaScript's own compares UTF-16 units.
 * @param {string} one
 * @param {string} other
 */
function byCodePoint(one, other) {
  let at = 0;
  while (at < one.length && one[at] === other[at]) at++;
  return (one.codePointAt(at) ?? -1) - (other.codePointAt(at) ?? -1);
}

/**
 * Reports events once an id has completed them, across lost connections. Ends on the signal, or with a refusal that
 * trying again would not mend.
 * @param {(init: RequestInit) => Promise<Response>} connect
 * @param {number | undefined} after
 * @param {AbortSignal} signal
 * @param {(events: any[], position: number) => void} onEvents
 * @param {() => void} [onLost]
 */
async function followEvents(connect, after, signal, onEvents, onLost) {
  while (!signal.aborted) {
    try {
      const headers = { Accept: "text/event-stream", ...(after !== undefined && { "Last-Event-ID": String(after) }) };
      /** @type {string[]} */
      let pending = [];
      for await (const events of wholeEvents(await connect({ headers, signal }))) {
        if (signal.aborted) return;
        pending = pending.concat(events);
        const complete = pending.splice(0, pending.findLastIndex((event) => /(^|\n)id: /.test(event)) + 1);
        if (complete.length === 0) continue;
        const lines = complete.flatMap((event) => event.split("\n"));
        after = Number(valuesOf("id: ", lines).at(-1));
        onEvents(valuesOf("data: ", lines).map(parseAnswer), after);
      }
    } catch (fault) {
      if (fault instanceof Problem && fault.status >= 400 && fault.status < 500 && fault.status !== 429) throw fault;
    }
    if (!signal.aborted) onLost?.();
    await new Promise((resume) => setTimeout(resume, RETRY_MILLIS));
  }
}

/**
 * The text of the events that have arrived whole.
 * @param {Response} response
 */
async function* wholeEvents(response) {
  const reader = /** @type {ReadableStream} */ (response.body).pipeThrough(new TextDecoderStream()).getReader();
  let pending = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    pending += chunk.value;
    const end = chunk.value.includes("\n") ? pending.lastIndexOf("\n\n") : -1;
    if (end >= 0) {
      yield pending.slice(0, end).split("\n\n");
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
