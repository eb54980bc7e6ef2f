// @ts-check
// One version of a document with its change highlighted, the versions around it, and the forms that write it.

/** @import { Commit } from "./api.js" */
/** @import { Visit } from "./links.js" */
import { getDocument, getLog, isProblem } from "./api.js";
import { endingOf } from "./commit-view.js";
import { deadlineForm, deadlineView } from "./deadline.js";
import { fill, h } from "./dom.js";
import { link } from "./links.js";
import { outline } from "./outline.js";
import { badge, breadcrumbs, commitLink, linkButton, note, timeOf } from "./parts.js";
import { patchForm } from "./patch-form.js";
import { linesView } from "./value-view.js";

const VERSIONS_EACH_WAY = 10;

/** @param {Visit} visit */
export async function documentPage({ path, params, status }) {
  const version = h("section", { className: "card", ariaLabel: "Document" });
  const history = h("section", { className: "card rows history", ariaLabel: "History" });
  const deadline = deadlineForm(path, showLatest);
  const horizon = status.historyFrom - 1;
  let seq = 0;

  /**
   * @param {string} [at]
   * @param {string} [failedAt]
   */
  async function show(at, failedAt) {
    const asked = await readVersion(path, at, horizon).catch(unlessErased);
    const found = asked ?? (await readVersion(path, undefined, horizon));
    seq = asked ? asked.seq : Number(at) || 0;
    fill(version, asked ? versionView(path, asked, failedAt) : erasedView(path));
    fill(history, historyView(path, { ...found, seq }, status.historyFrom));
    deadline.show(asked?.value !== undefined && asked.newer.commits.length === 0, found.expires);
  }

  /** @param {string} [failedAt] */
  function showLatest(failedAt) {
    window.history.replaceState(null, "", link("docs", path));
    return show(undefined, failedAt);
  }

  await show(params.at);
  const forms = h(
    "div",
    "stack",
    patchForm(path, () => seq, showLatest),
    deadline.form,
  );
  return [breadcrumbs("docs", path, params.at), h("div", "columns", version, history, forms)];
}

/** @param {unknown} fault */
function unlessErased(fault) {
  if (isProblem(fault, "erased")) return undefined;
  throw fault;
}

/** @param {string} path */
function erasedView(path) {
  return [
    h("header", {}, h("h2", {}, "Erased"), h("span", "actions", linkButton("Latest", link("docs", path)))),
    note("This version was erased. Only its commit and its time are left."),
  ];
}

/** @typedef {Awaited<ReturnType<typeof readVersion>>} Version */

/**
 * @param {string} path
 * @param {string | undefined} at
 * @param {number} horizon the commit up to which history is gone
 */
async function readVersion(path, at, horizon) {
  const { seq, value, expires } = await getDocument(path, at);
  const [older, newer, before] = await Promise.all([
    getLog({ path, order: "desc", after: horizon, until: seq, limit: VERSIONS_EACH_WAY + 1 }),
    getLog({ path, after: Math.max(seq, horizon), limit: VERSIONS_EACH_WAY }),
    seq > horizon ? getDocument(path, seq - 1).catch(unlessErased) : undefined,
  ]);
  return { seq, value, expires, before: before?.value, older, newer };
}

/**
 * @param {string} path
 * @param {Version} version
 * @param {string} [failedAt]
 */
function versionView(path, { seq, value, expires, before, older, newer }, failedAt) {
  const commit = older.commits.at(0);
  // All of a creation is new, and beside a failed condition a change would seem to be the refused patch's.
  const isPlain = !commit || before === undefined || failedAt !== undefined;
  const lines = isPlain ? outline(value) : outline(before, commit.entries);
  const previous = older.commits.at(1)?.commit ?? (older.more && older.next);
  const next = newer.commits.at(0)?.commit ?? false;
  /** @param {number | false} at */
  const linkAt = (at) => at !== false && link("docs", path, { at });
  const title = commit ? commitLink(seq, `Commit ${seq}`) : `Commit ${seq}`;
  return [
    h(
      "header",
      {},
      h("h2", {}, seq ? title : "No document"),
      commit && timeOf(commit.time),
      seq > 0 && value === undefined && badge(endingOf(commit?.entries.at(-1))),
      expires && h("span", "badge", "expires ", deadlineView(expires)),
      h(
        "span",
        "actions",
        linkButton("Older", linkAt(previous), "["),
        linkButton("Newer", linkAt(next), "]"),
        linkButton("Latest", next !== false && link("docs", path)),
      ),
    ),
    lines.length
      ? linesView(lines, failedAt)
      : h(
          "p",
          "note",
          commit?.entries.at(-1)?.erased && "The document was erased, with all its past. ",
          "There is no document at this path. A patch creates one, or ",
          h("a", { href: link("docs", `${path}/`) }, "look below it"),
          ".",
        ),
  ];
}

/**
 * @param {string} path
 * @param {Version} version
 * @param {number} historyFrom
 */
function historyView(path, { seq, older, newer }, historyFrom) {
  const commits = [...newer.commits.toReversed(), ...older.commits];
  const rows = commits.map((commit, index) =>
    h(
      "div",
      { className: "version", ariaCurrent: commit.commit === seq ? "true" : null },
      h(
        "a",
        { className: "row", href: link("docs", path, { at: commit.commit }) },
        h("b", {}, String(commit.commit)),
        h("span", "preview", summaryOf(commit, commits.at(index + 1))),
        timeOf(commit.time),
      ),
      Object.assign(commitLink(commit.commit, "commit"), { ariaLabel: `Commit ${commit.commit}` }),
    ),
  );
  return [
    h(
      "header",
      {},
      h("h2", {}, "History"),
      h("a", { className: "actions", href: link("log", "", { path }) }, "Follow"),
    ),
    newer.more && note("There are newer versions."),
    ...rows,
    older.more && note("There are older versions."),
    !older.more && historyFrom > 1 && note(`History before commit ${historyFrom} was compacted.`),
    historyFrom === 1 && rows.length === 0 && note("Never written."),
  ];
}

/**
 * @param {Commit} commit
 * @param {Commit} [previous]
 */
function summaryOf({ entries }, previous) {
  const deadlineBefore = previous?.entries.at(-1)?.expires;
  const words = entries.flatMap((entry) => {
    const { type, diff, expires } = entry;
    if (type) return type;
    if (!diff) return endingOf(entry);
    if (diff.length === 0 && expires !== deadlineBefore) return expires ? "deadline" : "no deadline";
    return diff.map(({ path }) => path.slice(1) || "whole document");
  });
  return [...new Set(words)].slice(0, 10).join(", ") || "no change";
}
