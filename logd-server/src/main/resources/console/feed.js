// @ts-check
// A page of the log, newest first, which follows the log unless it is a page of the past.

/** @import { Commit, Entry, LogPage, Operation, Query } from "./api.js" */
/** @import { Visit } from "./links.js" */
import { getLog, Problem } from "./api.js";
import { fill, h } from "./dom.js";
import { follow } from "./follow.js";
import { badge, firstFew, linkButton, note, problemBox, targetLink, timeOf } from "./parts.js";
import { valueView } from "./value-view.js";

const COMMITS = 50;
const FIRST_ITEMS = 8;
const FIRST_CHARACTERS = 240;

/**
 * @param {Visit} visit
 * @param {Query} filter
 * @param {(until?: number) => string} linkUntil
 */
export async function feed({ params, status, signal }, filter, linkUntil) {
  const until = params.until ?? status.commit;
  /** @type {LogPage & {compacted?: true}} */
  const page = await getLog({ ...filter, order: "desc", until, limit: COMMITS }).catch((fault) => {
    if (fault instanceof Problem && fault.code === "compacted") {
      return { commits: [], next: 0, more: false, compacted: true };
    }
    throw fault;
  });
  const list = h("ol", "commits", page.commits.map(commitView));
  const end = h("div");

  /** @param {number | false} older where the next page starts */
  function showEnd(older) {
    if (older) fill(end, h("p", "pager", linkButton("Older", linkUntil(older), "[")));
    else if (page.compacted) fill(end, note(`History before commit ${status.historyFrom} was compacted.`));
    else fill(end, list.childElementCount === 0 && note("No commits."));
  }

  let older = page.more && page.next;
  showEnd(older);

  /** @param {Commit[]} commits oldest first */
  function add(commits) {
    const shown = commits.slice(-COMMITS - 1);
    list.prepend(...shown.toReversed().map(commitView));
    const dropped = /** @type {HTMLLIElement[]} */ ([...list.children]).slice(COMMITS);
    dropped.forEach((item) => item.remove());
    older = dropped.at(0)?.value ?? older;
    showEnd(older);
  }

  const controls = params.until
    ? [h("h2", {}, `Up to commit ${until}`), h("span", "actions", linkButton("Follow live", linkUntil()))]
    : liveControls(filter, status.commit, signal, add);
  return h("section", "card", h("header", {}, controls), list, end);
}

/**
 * @param {Query} filter
 * @param {number} position
 * @param {AbortSignal} signal
 * @param {(commits: Commit[]) => void} add
 */
function liveControls(filter, position, signal, add) {
  const state = h("h2", { role: "status" }, "Connecting");
  const toggle = h("button", { className: "actions", ariaKeyShortcuts: "p" });

  /** @param {string} text */
  function say(text) {
    if (state.textContent !== text) fill(state, text);
    state.className = text === "Live" ? "state live" : "state";
  }

  function resume() {
    const paused = new AbortController();
    fill(toggle, "Pause");
    toggle.onclick = () => {
      paused.abort();
      say("Paused");
      fill(toggle, "Resume");
      toggle.onclick = resume;
    };
    /** @type {Parameters<typeof follow>[3]} */
    const onCommits = (commits, reached) => {
      position = reached;
      say("Live");
      if (commits.length) add(commits);
    };
    follow(filter, position, AbortSignal.any([signal, paused.signal]), onCommits, () => say("Reconnecting")).catch(
      (fault) => {
        say("Stopped");
        toggle.disabled = true;
        state.parentElement?.after(problemBox(fault));
      },
    );
  }

  resume();
  return [state, toggle];
}

/** @param {Commit} commit */
function commitView({ commit, time, entries, rules }) {
  const views = rules ? rulesView(rules) : firstFew(entries, FIRST_ITEMS, "write", (entry) => entryView(entry, commit));
  return h("li", { value: commit }, h("div", "when", h("b", {}, String(commit)), timeOf(time)), h("div", {}, views));
}

/** @param {string} prefix */
function rulesView(prefix) {
  return h("div", "entry", h("div", "labels", targetLink({ path: prefix }), badge("rules changed")));
}

/**
 * @param {Entry} entry
 * @param {number} commit
 */
function entryView(entry, commit) {
  const { type, tags = [], diff, data, base64, closed, deleted, expires, expired } = entry;
  const ending = deleted && (expired ? "expired" : "deleted");
  const labels = [type, ...tags, closed && "closed", ending, diff?.length === 0 && !expires && "no change"];
  return h(
    "div",
    "entry",
    h(
      "div",
      "labels",
      targetLink(entry, commit),
      labels.map((label) => label && badge(label)),
      expires && h("span", "badge", "expires ", timeOf(expires)),
    ),
    diff && firstFew(diff, FIRST_ITEMS, "change", operationView),
    data !== undefined && h("div", {}, valueView(data, FIRST_CHARACTERS)),
    base64 !== undefined && h("div", {}, bytesView(base64)),
  );
}

/** @param {Operation} operation */
function operationView({ op, path, value }) {
  return h(
    "div",
    "operation",
    h("span", op, path ? op : "set"),
    h("span", {}, path && [h("span", "name", path), " "], value !== undefined && valueView(value, FIRST_CHARACTERS)),
  );
}

/**
 * Bytes as text, if they are UTF-8.
 * @param {string} base64
 */
function bytesView(base64) {
  try {
    const bytes = Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0));
    return [valueView(new TextDecoder("utf-8", { fatal: true }).decode(bytes), FIRST_CHARACTERS)];
  } catch {
    return [badge("base64"), " ", valueView(base64, FIRST_CHARACTERS)];
  }
}
