// @ts-check
// A commit as an item of a list, with what it did to each target.

/** @import { Commit, Entry, Operation } from "./api.js" */
import { h } from "./dom.js";
import { link } from "./links.js";
import { badge, commitLink, firstFew, targetLink, timeOf } from "./parts.js";
import { valueView } from "./value-view.js";

const FIRST_ITEMS = 8;
const FIRST_CHARACTERS = 240;

/** @param {Commit} commit */
export function commitView({ commit, time, entries, rules }) {
  const views = rules ? rulesView(rules) : firstFew(entries, FIRST_ITEMS, "write", (entry) => entryView(entry, commit));
  return h(
    "li",
    { value: commit },
    h("div", "when", commitLink(commit, h("b", {}, String(commit))), timeOf(time)),
    h("div", {}, views),
  );
}

/** @param {string} prefix */
function rulesView(prefix) {
  return h(
    "div",
    "entry",
    h("div", "labels", h("a", { href: link("rules", prefix), className: "path" }, prefix), badge("rules changed")),
  );
}

/**
 * @param {Entry} entry
 * @param {number} commit
 */
function entryView(entry, commit) {
  const { type, tags = [], diff, data, base64, closed, deleted, expires } = entry;
  const ending = deleted && endingOf(entry);
  const labels = [type, ...tags, closed && "closed", ending, diff?.length === 0 && !expires && "same value"];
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

/**
 * How an entry that deletes its target came about.
 * @param {Entry} [entry]
 */
export function endingOf(entry) {
  return entry?.erased ? "erased" : entry?.expired ? "expired" : "deleted";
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
