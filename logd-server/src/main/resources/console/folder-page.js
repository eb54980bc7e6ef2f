// @ts-check
// The documents and folders below a prefix.

/** @import { Listed } from "./api.js" */
/** @import { Visit } from "./links.js" */
import { listDocuments } from "./api.js";
import { h } from "./dom.js";
import { format } from "./json.js";
import { link } from "./links.js";
import { filterForm, linkButton, note, prefixHeading, problemBox } from "./parts.js";

const ROWS = 100;
const MAX_REQUESTS = 25;
const MAX_PATH_BYTES = 1024;
const LAST_CHARACTER = "\u{10FFFF}";

/** @param {Visit} visit */
export async function folderPage({ path, params }) {
  const { match, at } = params;
  const form = filterForm(
    [
      { name: "match", label: "Matching", value: match, placeholder: '{"status": "active"}' },
      { name: "at", label: "As of", value: at, placeholder: "commit or RFC 3339 time" },
    ],
    (values) => link("docs", path, values),
  );
  return [prefixHeading("docs", path, params), form, await listing(path, params).catch(problemBox)];
}

/**
 * @param {string} prefix
 * @param {Visit["params"]} params
 */
async function listing(prefix, { match, at, after }) {
  const { rows, next } = await readRows(prefix, match, at, after);
  const links = Array.from(rows, ([path, listed]) =>
    h(
      "a",
      { className: listed ? "row" : "row folder", href: link("docs", path, { at }) },
      h("span", "path", path.slice(prefix.length)),
      listed && [h("span", "preview", format(listed.doc).slice(0, 200)), h("span", "aside", `seq ${listed.seq}`)],
    ),
  );
  const nothing = next ? "Nothing so far." : match ? "No document here matches." : "There are no documents here.";
  return h(
    "div",
    {},
    h("div", "card rows", links.length ? links : note(nothing)),
    next && h("p", "pager", linkButton("Next page", link("docs", prefix, { match, at, after: next }), "]")),
  );
}

/**
 * The daemon lists every document below a prefix, so a folder is the first path in it, and a jump past the others.
 * A search shows its documents at any depth.
 * @param {string} prefix
 * @param {string} [match]
 * @param {string | number} [at]
 * @param {string | null} [after]
 */
async function readRows(prefix, match, at, after) {
  /** @param {string} path */
  const folderOf = (path) => (match ? "" : path.slice(0, path.indexOf("/", prefix.length) + 1));

  /** @type {Map<string, Listed | undefined>} */
  const rows = new Map();
  for (let requests = 0; after !== null && rows.size < ROWS && requests < MAX_REQUESTS; requests++) {
    const page = await listDocuments(prefix, { match, at, after, limit: ROWS - rows.size });
    for (const listed of page.docs) {
      const folder = folderOf(listed.path);
      rows.set(folder || listed.path, folder ? undefined : listed);
    }
    at = page.commit;
    after = page.next && rows.has(folderOf(page.next)) ? endOf(folderOf(page.next), page.next) : page.next;
  }
  return { rows, next: after };
}

/**
 * A path that sorts after a folder's contents or, where no such path is valid, the one that was reached.
 * @param {string} folder
 * @param {string} reached
 */
function endOf(folder, reached) {
  const end = folder + LAST_CHARACTER;
  return reached.startsWith(end) || new TextEncoder().encode(end).length > MAX_PATH_BYTES ? reached : end;
}
