// @ts-check
// A selection below a prefix: a page of it or its first rows live, with its count and what it cost.

/** @import { Listed, Listing, Query } from "./api.js" */
/** @import { Visit } from "./links.js" */
import { getStatus, isProblem, listDocuments } from "./api.js";
import { fill, h } from "./dom.js";
import { followSelection } from "./follow.js";
import { link } from "./links.js";
import { count, filterForm, linkButton, liveState, note, prefixHeading, problemBox } from "./parts.js";
import { poll } from "./poll.js";
import { tableView } from "./table-view.js";

const ROWS = 50;
const RECOUNT_MILLIS = 1000;

/** @param {Visit} visit */
export async function tablePage(visit) {
  const { path, params } = visit;
  const form = filterForm(
    [
      { name: "match", label: "Matching", value: params.match, placeholder: '{"status": "active"}' },
      { name: "sort", label: "Sorted by", value: params.sort, placeholder: "-/priority,/name" },
      { name: "at", label: "As of", value: params.at, placeholder: "commit or time" },
    ],
    (values) => link("table", path, values),
    [
      { name: "count", label: "Count", checked: params.count === "true" },
      { name: "live", label: "Live", checked: params.live === "true" },
    ],
  );
  const table = params.live === "true" ? liveTable(visit) : pagedTable(visit);
  return [prefixHeading("table", path, params), form, await table.catch(problemBox)];
}

/** @param {Visit} visit */
async function pagedTable(visit) {
  const { path, params } = visit;
  const listing = await readListing(visit, { at: params.at, after: params.after });
  const { docs, next, commit } = listing;
  const header = h("header", {}, h("h2", {}, `At commit ${commit}`), summaryView(listing));
  /** @param {string} [after] */
  const pageLink = (after) => link("table", path, { ...params, after });
  return h(
    "div",
    {},
    h(
      "section",
      "card",
      header,
      damageView(listing),
      next && !docs.length ? note("Nothing so far.") : rowsView(visit, docs),
    ),
    (next || params.after) &&
      h(
        "p",
        "pager",
        linkButton("First page", !!params.after && pageLink()),
        linkButton("Next page", !!next && pageLink(next), "]"),
      ),
  );
}

/** @param {Visit} visit */
async function liveTable(visit) {
  const { path, params, signal } = visit;
  if (params.at || params.after)
    throw new Error('A live table shows the first rows of the present. Clear "As of" or "Live".');
  const { state, say } = liveState();
  const summary = h("span");
  const notices = h("div");
  const rows = h("div");
  const stopped = new AbortController();
  let counted = 0;

  // A live selection tells neither its count nor its cost, and is silent about changes beyond its rows.
  async function summarize() {
    const listing = await readListing(visit, { docs: "false" });
    counted = listing.commit;
    fill(summary, summaryView(listing));
    fill(notices, damageView(listing));
  }

  /** @param {Listed[] | undefined} docs */
  function onRows(docs) {
    say("Live");
    if (!docs) return;
    const focused = rows.querySelector("a:focus")?.getAttribute("href");
    const scrolled = rows.firstElementChild?.scrollLeft ?? 0;
    fill(rows, rowsView(visit, docs), docs.length === ROWS && note(`A live table shows the first ${ROWS} rows.`));
    rows.firstElementChild?.scrollTo(scrolled, 0);
    [...rows.querySelectorAll("a")]
      .find((each) => each.getAttribute("href") === focused)
      ?.focus({ preventScroll: true });
  }

  await summarize();
  if (params.count === "true") {
    poll(AbortSignal.any([signal, stopped.signal]), RECOUNT_MILLIS, async () => {
      if ((await getStatus()).commit !== counted) await summarize();
    });
  }
  const selection = { match: params.match, sort: params.sort, limit: ROWS };
  followSelection(path, selection, signal, onRows, () => say("Reconnecting")).catch((fault) => {
    stopped.abort();
    say("Stopped");
    notices.after(problemBox(fault));
  });
  return h("section", "card", h("header", {}, state, summary), notices, rows);
}

/**
 * @param {Visit} visit
 * @param {Query} extra
 */
function readListing({ path, params }, extra) {
  const query = { match: params.match, sort: params.sort, count: params.count === "true", limit: ROWS, ...extra };
  return listDocuments(path, { ...query, explain: true }).catch((fault) => {
    // A token that may read only a part of the prefix gets its rows, but not their cost.
    if (isProblem(fault, "forbidden")) return listDocuments(path, query);
    throw fault;
  });
}

/**
 * @param {Visit} visit
 * @param {Listed[]} docs
 */
function rowsView({ path, params }, docs) {
  if (docs.length === 0) return note(params.match ? "No document here matches." : "There are no documents here.");
  return tableView(path, docs, params, (sort) => link("table", path, { ...params, sort, after: undefined }));
}

/** @param {Listing} listing */
function summaryView({ count: matching, explain }) {
  return h(
    "span",
    "summary",
    matching !== undefined && h("span", "count", count(matching, "document")),
    explain &&
      h(
        "span",
        "aside",
        explain.index === null ? "No index" : ["Index ", h("code", {}, explain.index)],
        `, ${explain.examined.toLocaleString("en")} examined`,
      ),
  );
}

/** @param {Listing} listing */
function damageView({ damaged }) {
  return damaged && h("p", "warning", `Left out, because their files are damaged: ${damaged.join(", ")}`);
}
