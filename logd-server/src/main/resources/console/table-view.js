// @ts-check
// Documents as a table, with a column for each of their top-level fields.

/** @import { Listed } from "./api.js" */
/** @import { Json } from "./json.js" */
import { deadlineView } from "./deadline.js";
import { h } from "./dom.js";
import { link } from "./links.js";
import { count, note } from "./parts.js";
import { briefView } from "./value-view.js";

const COLUMNS = 12;
const CELL_CHARACTERS = 100;

/**
 * @param {string} prefix
 * @param {Listed[]} rows
 * @param {{sort?: string, at?: string}} params
 * @param {(sort: string) => string} linkSorted
 */
export function tableView(prefix, rows, { sort, at }, linkSorted) {
  const keys = (sort || "path").split(",");
  const allNames = namesIn(rows, keys);
  const names = allNames.slice(0, COLUMNS);
  const hasPlainValues = rows.some(({ doc }) => !(doc instanceof Map));
  const hasDeadlines = rows.some(({ expires }) => expires);

  /** @type {(label: string, key: string, className?: string) => Node} */
  function heading(label, key, className = "") {
    const ariaSort = keys[0] === key ? "ascending" : keys[0] === `-${key}` ? "descending" : null;
    const next = ariaSort === "ascending" ? `-${key}` : key === "path" ? "" : key;
    // In a sort, a comma would end the field.
    const content = key.includes(",") ? label : h("a", { href: linkSorted(next) }, label);
    return h("th", { scope: "col", className, ariaSort }, content);
  }

  const head = h(
    "tr",
    {},
    heading("Path", "path"),
    names.map((name) => heading(labelOf(name), pointerTo(name), "field")),
    hasPlainValues && h("th", { scope: "col" }, "Value"),
    hasDeadlines && h("th", { scope: "col" }, "Expires"),
  );
  const body = rows.map(({ path, doc, expires }) =>
    h(
      "tr",
      {},
      h(
        "th",
        { scope: "row" },
        h("a", { className: "path", href: link("docs", path, { at }) }, path.slice(prefix.length)),
      ),
      names.map((name) => cell(doc instanceof Map ? doc.get(name) : undefined)),
      hasPlainValues && cell(doc instanceof Map ? undefined : doc),
      hasDeadlines && h("td", {}, expires && deadlineView(expires)),
    ),
  );
  return [
    h("div", "scroller", h("table", {}, h("thead", {}, head), h("tbody", {}, body))),
    allNames.length > COLUMNS && note(`Not shown: ${count(allNames.length - COLUMNS, "more field")}.`),
  ];
}

/**
 * The fields in the order in which they turn up. If they do not all fit, those of the sort come first.
 * @param {Listed[]} rows
 * @param {string[]} keys
 */
function namesIn(rows, keys) {
  const names = [...new Set(rows.flatMap(({ doc }) => (doc instanceof Map ? [...doc.keys()] : [])))];
  const sorted = names.filter((name) => keys.some((key) => key.replace(/^-/, "") === pointerTo(name)));
  return names.length > COLUMNS ? [...new Set([...sorted, ...names])] : names;
}

/** @param {string} name */
function pointerTo(name) {
  return `/${name.replaceAll("~", "~0").replaceAll("/", "~1")}`;
}

/**
 * Quotes show where a name that is empty or has spaces begins and ends.
 * @param {string} name
 */
function labelOf(name) {
  return /^[^\s"]+$/.test(name) ? name : JSON.stringify(name);
}

/** @param {Json | undefined} value */
function cell(value) {
  return h("td", {}, value !== undefined && briefView(value, CELL_CHARACTERS));
}
