// @ts-check
// A page of the log, newest first, which follows the log unless it is a page of the past.

/** @import { Commit, LogPage, Query } from "./api.js" */
/** @import { Visit } from "./links.js" */
import { getLog, isProblem } from "./api.js";
import { commitView } from "./commit-view.js";
import { fill, h } from "./dom.js";
import { follow } from "./follow.js";
import { linkButton, liveState, note, problemBox } from "./parts.js";

const COMMITS = 50;

/**
 * @param {Visit} visit
 * @param {Query} filter
 * @param {(until?: number) => string} linkUntil
 */
export async function feed({ params, status, signal }, filter, linkUntil) {
  const until = params.until ?? status.commit;
  /** @type {LogPage & {compacted?: true}} */
  const page = await getLog({ ...filter, order: "desc", until, limit: COMMITS }).catch((fault) => {
    if (isProblem(fault, "compacted")) {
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
  const { state, say } = liveState();
  const toggle = h("button", { className: "actions", ariaKeyShortcuts: "p" });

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
