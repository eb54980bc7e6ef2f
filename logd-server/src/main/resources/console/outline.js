// @ts-check
// A value laid out in lines, with what a commit removed still in place beside what it added.

/** @import { Entry, Operation } from "./api.js" */
/** @import { Json } from "./json.js" */

/**
 * @typedef {"added" | "removed" | undefined} Mark
 * @typedef {{name?: string, value: Json, mark?: Mark, children?: Item[]}} Item once it has children, they are the truth
 * @typedef {{depth: number, pointer: string, mark: Mark, name?: string, value?: Json, punctuation: string}} Line
 *   its pointer counts removed elements too
 */

/**
 * @param {Json | undefined} before
 * @param {Entry[]} entries one commit's writes to the document
 */
export function outline(before, entries = []) {
  // The document is the one element of a list, so that replacing it whole is no special case.
  /** @type {Item} */
  const top = { value: before === undefined ? [] : [before] };
  for (const entry of entries) {
    for (const operation of entry.diff ?? [{ op: "remove", path: "" }]) apply(top, operation);
  }
  /** @type {Line[]} */
  const lines = [];
  for (const item of childrenOf(top)) layOut(item, 0, "", item.mark, "", lines);
  return lines;
}

/** @param {Item} item */
function childrenOf(item) {
  const { value } = item;
  if (value instanceof Map) item.children ??= Array.from(value, ([name, field]) => ({ name, value: field }));
  if (Array.isArray(value)) item.children ??= value.map((element) => ({ value: element }));
  return item.children ?? [];
}

/**
 * Where a step of a pointer leads among the children; past the last, if to none.
 * @param {Item} parent
 * @param {string} step
 */
function indexOf(parent, step) {
  const children = childrenOf(parent);
  let ahead = Number(step);
  const found = children.findIndex(
    (child) => child.mark !== "removed" && (parent.value instanceof Map ? child.name === step : ahead-- === 0),
  );
  return found < 0 ? children.length : found;
}

/**
 * @param {Item} top
 * @param {Operation} operation
 */
function apply(top, { op, path, value = null }) {
  const steps = `0${path}`.split("/").map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));
  const last = steps.pop() ?? "";
  let parent = top;
  let withinAdded = false;
  for (const step of steps) {
    parent = childrenOf(parent)[indexOf(parent, step)];
    withinAdded ||= parent.mark === "added";
  }
  const children = childrenOf(parent);
  let index = indexOf(parent, last);
  if (op !== "add" && index < children.length) {
    // What the same commit had added was never seen, so it leaves no trace.
    if (withinAdded || children[index].mark === "added") children.splice(index, 1);
    else children[index++].mark = "removed";
  }
  if (op !== "remove") {
    children.splice(index, 0, { name: parent.value instanceof Map ? last : undefined, value, mark: "added" });
  }
}

/**
 * @param {Item} item
 * @param {number} depth
 * @param {string} pointer
 * @param {Mark} mark
 * @param {string} comma
 * @param {Line[]} lines
 */
function layOut(item, depth, pointer, mark, comma, lines) {
  const { name, value } = item;
  // Within what was removed, only what was there before the commit is shown.
  const children = childrenOf(item).filter((child) => mark !== "removed" || child.mark !== "added");
  if (children.length === 0) {
    lines.push({ depth, pointer, mark, name, value, punctuation: comma });
    return;
  }
  const [open, close] = value instanceof Map ? "{}" : "[]";
  const lastKept = children.findLastIndex((child) => child.mark !== "removed");
  lines.push({ depth, pointer, mark, name, punctuation: open });
  children.forEach((child, index) => {
    const step = child.name?.replaceAll("~", "~0").replaceAll("/", "~1") ?? index;
    layOut(child, depth + 1, `${pointer}/${step}`, mark ?? child.mark, index < lastKept ? "," : "", lines);
  });
  lines.push({ depth, pointer, mark, punctuation: close + comma });
}
