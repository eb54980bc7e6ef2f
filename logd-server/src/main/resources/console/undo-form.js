// @ts-check
// Undoes commits, once the person has seen what that would write and what it would leave.

/** @import { Undone, UndoReport } from "./api.js" */
/** @import { Child } from "./dom.js" */
/** @import { Visit } from "./links.js" */
import { previewUndo } from "./api.js";
import { h } from "./dom.js";
import { link } from "./links.js";
import { Kept } from "./live.js";
import { filterForm } from "./navigation.js";
import { badge, button, checkbox, count, firstFew, keptView, note, targetLink } from "./parts.js";
import { failureView } from "./refusal-view.js";
import { review } from "./review.js";
import { deadlineView } from "./times.js";
import { pathOf } from "./typed.js";
import { valueView } from "./value-view.js";
import { isBusy } from "./writes.js";

const FIRST_ITEMS = 20;
const FIRST_CHARACTERS = 240;

/** @typedef {{first: number, last: number, prefix: string}} Scope */

/**
 * The scope and the wish for a preview are in the address, so they outlast a look at one of the documents.
 * @param {Visit} visit
 * @param {number} commit
 */
export async function undoForm(visit, commit) {
  const { path, params, signal, memory } = visit;
  const filters = filterForm(
    visit,
    [
      { name: "below", label: "Only below", placeholder: "/", meant: pathOf },
      { name: "last", label: "Through commit", placeholder: String(commit), meant: countOf },
    ],
    (values) => link("commit", path, { ...values, preview: true }),
    "Preview",
  );
  const ends = [commit, Number(params.last || commit)];
  const scope = {
    first: Math.min(...ends),
    last: Math.max(...ends),
    prefix: (params.below ?? "").replace(/\/?$/, "/"),
  };
  const kept = params.preview ? new Kept(signal, () => previewUndo(scope), { prefix: scope.prefix }) : undefined;
  await kept?.ready;

  /** @param {UndoReport} report */
  function previewView(report) {
    const { undone, changed, reverted = [], refused = [] } = report;
    const skipped = changed.length;
    // The agreement is to skip certain documents, so it lapses when another one changes.
    const isAgreed = without(changed, memory.skipped ?? []).length === 0;
    const onUndo = () => reviewUndo(scope, report);
    return [
      h(
        "div",
        "part labels",
        h("b", "verdict", undone.length ? summaryOf(scope, report) : nothingOf(scope, report)),
        undone.length > 0 && [
          skipped > 0 &&
            checkbox(
              `Skip ${count(skipped, "document")}, and undo the rest`,
              isAgreed,
              (is) => (memory.skipped = is ? changed : []),
            ),
          button(`Undo ${count(undone.length, "document")}`, onUndo, {
            class: "primary actions",
            disabled: !isAgreed,
            "aria-disabled": isBusy("undo") || null,
          }),
        ],
      ),
      rangeWarning(scope),
      part("Would break today's rules", refused, failureView),
      pathsPart("Changed or erased since", without(changed, [...reverted, ...refused.map(({ path = "" }) => path)])),
      writtenParts(report),
      pathsPart("Undone already", reverted),
      pathsPart("Expired, and left deleted", report.expired),
      part("Streams that are left as they are", report.streams, (stream) => entry(targetLink({ stream }))),
      part("Rules that are left as they are", report.rules, (prefix) =>
        entry(h("a", { href: link("rules", prefix), class: "path" }, prefix)),
      ),
    ];
  }

  return () =>
    h(
      "section",
      { class: "card undo", "aria-label": "Undo" },
      h(
        "header",
        {},
        h("h2", {}, "Undo"),
        h("span", "aside", "A new commit gives each document its value from before"),
      ),
      filters.view(),
      kept && !filters.isEdited() && keptView(kept, previewView),
    );
}

/** @param {string} text */
function countOf(text) {
  if (!/^\s*\d{0,15}\s*$/.test(text)) throw new Error(`"${text}" is not a commit count.`);
  return text.trim();
}

/**
 * @param {Scope} scope
 * @param {UndoReport} report
 */
function reviewUndo(scope, report) {
  const { first, last } = scope;
  const body = JSON.stringify({ ...scope, skip: report.changed.length ? report.changed : undefined });
  review({
    title: first === last ? `Undo of commit ${first}` : `Undo of commits ${first} to ${last}`,
    href: location.hash,
    target: "undo",
    action: "Undo",
    prepare: async () => ({
      change: [
        h("h3", {}, summaryOf(scope, report)),
        rangeWarning(scope),
        writtenParts(report),
        pathsPart("Would be skipped", report.changed),
      ],
      request: { url: "/v1/undo", method: "POST", headers: { "Content-Type": "application/json" }, body },
    }),
  });
}

/**
 * @param {Scope} scope
 * @param {UndoReport} report
 */
function summaryOf({ prefix }, { undone }) {
  const deleted = undone.filter((each) => each.deleted).length;
  const [restores, deletes] = [undone.length - deleted, deleted].map((number) => number.toLocaleString("en"));
  return `Below ${prefix}, this restores ${restores}, deletes ${deletes}.`;
}

/**
 * @param {Scope} scope
 * @param {UndoReport} report
 */
function nothingOf({ prefix }, { changed, reverted = [], expired }) {
  if (reverted.length > 0 && reverted.length === changed.length) return "This has been undone already.";
  if (reverted.length > 0) return "A part has been undone already, and the rest cannot be.";
  if (changed.length + expired.length > 0) return "None of its documents can be undone.";
  const reason =
    prefix === "/" ? "" : ` "Only below" takes a folder, so for one document give the folder that it is in.`;
  return `No document below ${prefix} was changed, so there is nothing to undo.${reason}`;
}

/** @param {Scope} scope */
function rangeWarning({ first, last }) {
  return (
    last > first && note(`It undoes every commit from ${first} to ${last}, also those that a filter of the log hides.`)
  );
}

/**
 * Deletes come first, since they are the surprise.
 * @param {UndoReport} report
 */
function writtenParts({ undone }) {
  const deletes = undone.filter(({ deleted }) => deleted);
  return [
    part("Would be deleted", deletes, undoneView),
    part("Would be restored", without(undone, deletes), undoneView),
  ];
}

/** @type {<T>(items: T[], others: T[]) => T[]} */
function without(items, others) {
  const unwanted = new Set(others);
  return items.filter((item) => !unwanted.has(item));
}

/**
 * @template T
 * @param {string} title
 * @param {T[]} items
 * @param {(item: T) => Child} render
 */
function part(title, items, render) {
  const entries = firstFew(items, FIRST_ITEMS, "path", render);
  return items.length > 0 && h("section", { class: "part", "aria-label": title }, h("h3", {}, title), entries);
}

/** @type {(title: string, paths: string[]) => Child} */
const pathsPart = (title, paths) => part(title, paths, (path) => entry(targetLink({ path })));

/** @param {Child[]} children */
const entry = (...children) => h("div", "entry labels", ...children);

/** @param {Undone} undone */
function undoneView({ path, doc, expires }) {
  return entry(
    targetLink({ path }),
    doc !== undefined && valueView(doc, FIRST_CHARACTERS),
    expires && badge("expires ", deadlineView(expires)),
  );
}
