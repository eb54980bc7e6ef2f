// @ts-check
// A refusal that concerns several documents, with a link to each and what is wrong with it.

/** @import { Failure } from "./api.js" */
import { Problem } from "./api.js";
import { h } from "./dom.js";
import { firstFew, problemBox, targetLink } from "./parts.js";
import { valueView } from "./value-view.js";

const FIRST_FAILURES = 20;
const FIRST_CHARACTERS = 120;

/**
 * @param {unknown} fault
 * @param {string} advice introduces the documents, if there are any
 */
export function refusalView(fault, advice) {
  const failures = fault instanceof Problem ? fault.failures.filter(({ path }) => path) : [];
  if (failures.length === 0) return problemBox(fault);
  return problemBox(
    fault,
    h("p", {}, h("b", {}, advice)),
    ...firstFew(failures, FIRST_FAILURES, "document", failureView),
  );
}

/** @param {Failure} failure */
function failureView(failure) {
  return h("div", "entry labels", targetLink(failure), h("span", {}, reasonOf(failure)));
}

/** @param {Failure} failure */
function reasonOf({ pointer, expected, actual, keyword, index, holder }) {
  const place = pointer ? h("code", {}, pointer) : "the document";
  if (index !== undefined && keyword === undefined) {
    const other = holder ? targetLink({ path: holder }) : ["another document"];
    return ["has the same ", h("code", {}, index), " as ", ...other];
  }
  if (keyword !== undefined) return [place, " fails ", h("code", {}, keyword)];
  if (expected === undefined) return [];
  const found = actual === undefined ? "missing" : valueView(actual, FIRST_CHARACTERS);
  return [place, " is ", found, ", expected ", valueView(expected, FIRST_CHARACTERS)];
}
