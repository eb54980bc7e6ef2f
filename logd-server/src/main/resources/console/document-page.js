// @ts-check
// One version of a document with its change highlighted, the versions around it, and the form to patch it.

/** @import { Commit } from "./api.js" */
/** @import { Visit } from "./links.js" */
import { getDocument, getLog } from "./api.js";
import { fill, h } from "./dom.js";
import { link } from "./links.js";
import { outline } from "./outline.js";
import { badge, breadcrumbs, linkButton, note, timeOf } from "./parts.js";
import { patchForm } from "./patch-form.js";
import { linesView } from "./value-view.js";

const VERSIONS_EACH_WAY = 10;

/** @param {Visit} visit */
export async function documentPage({ path, params, status }) {
  const version = h("section", { className: "card", ariaLabel: "Document" });
  const history = h("section", { className: "card rows history", ariaLabel: "History" });

  /**
   * @param {string} [at]
   * @param {string} [failedAt]
   */
  async function show(at, failedAt) {
    const found = await readVersion(path, at, status.historyFrom - 1);
    fill(version, versionView(path, found, failedAt));
    fill(history, historyView(path, found, status.historyFrom));
    return found.seq;
  }

  const seq = await show(params.at);
  const form = patchForm(path, seq, (failedAt) => {
    window.history.replaceState(null, "", link("docs", path));
    return show(undefined, failedAt);
  });
  return [breadcrumbs("docs", path, params.at), h("div", "columns", version, history, form)];
}

/** @typedef {Awaited<ReturnType<typeof readVersion>>} Version */

/**
 * @param {string} path
 * @param {string | undefined} at
 * @param {number} horizon the commit up to which history is gone
 */
async function readVersion(path, at, horizon) {
  const { seq, value } = await getDocument(path, at);
  const [older, newer, before] = await Promise.all([
    getLog({ path, order: "desc", after: horizon, until: seq, limit: VERSIONS_EACH_WAY + 1 }),
    getLog({ path, after: Math.max(seq, horizon), limit: VERSIONS_EACH_WAY }),
    seq > horizon ? getDocument(path, seq - 1) : undefined,
  ]);
  return { seq, value, before: before?.value, older, newer };
}

/**
 * @param {string} path
 * @param {Version} version
 * @param {string} [failedAt]
 */
function versionView(path, { seq, value, before, older, newer }, failedAt) {
  const commit = older.commits.at(0);
  // All of a creation is new, and beside a failed condition a change would seem to be the refused patch's.
  const isPlain = !commit || before === undefined || failedAt !== undefined;
  const lines = isPlain ? outline(value) : outline(before, commit.entries);
  const previous = older.commits.at(1)?.commit ?? (older.more && older.next);
  const next = newer.commits.at(0)?.commit ?? false;
  /** @param {number | false} at */
  const linkAt = (at) => at !== false && link("docs", path, { at });
  const title = commit ? h("a", { href: link("log", "", { until: seq }) }, `Commit ${seq}`) : `Commit ${seq}`;
  return [
    h(
      "header",
      {},
      h("h2", {}, seq ? title : "No document"),
      commit && timeOf(commit.time),
      seq > 0 && value === undefined && badge(commit?.entries.at(-1)?.expired ? "expired" : "deleted"),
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
  const rows = [...newer.commits.toReversed(), ...older.commits].map((commit) =>
    h(
      "a",
      {
        className: "row",
        href: link("docs", path, { at: commit.commit }),
        ariaCurrent: commit.commit === seq ? "true" : null,
      },
      h("b", {}, String(commit.commit)),
      h("span", "preview", summaryOf(commit)),
      timeOf(commit.time),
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

/** @param {Commit} commit */
function summaryOf({ entries }) {
  const words = entries.flatMap(({ type, diff, expires, expired }) => {
    if (type) return type;
    if (!diff) return expired ? "expired" : "deleted";
    return expires && diff.length === 0 ? "deadline" : diff.map(({ path }) => path.slice(1) || "whole document");
  });
  return [...new Set(words)].slice(0, 10).join(", ") || "no change";
}
