// @ts-check
// A refusal, with a link to each document that it concerns and what is wrong with that.

/** @import { Failure } from "./api.js" */
import { Problem } from "./api.js";
import { h } from "./dom.js";
import { firstFew, problemBox, targetLink } from "./parts.js";
import { valueView } from "./value-view.js";

const FIRST_FAILURES = 20;
const FIRST_CHARACTERS = 120;

/** @param {unknown} fault */
export function refusalView(fault) {
  if (!(fault instanceof Problem)) return problemBox(fault);
  const isStale = fault.code === "seq_mismatch" || fault.code === "precondition_failed";
  return problemBox(
    fault,
    isStale && h("p", {}, "Someone else wrote first. Preview again, to see what they changed."),
    firstFew(
      fault.failures.filter(({ path }) => path),
      FIRST_FAILURES,
      "document",
      failureView,
    ),
  );
}

/** @param {Failure} failure */
export function failureView(failure) {
  return h("div", "entry labels", targetLink({ path: failure.path }), h("span", {}, reasonOf(failure)));
}

/** @param {Failure} failure */
function reasonOf({ code, pointer, expected, actual, keyword, reason, index, holder, values, total, group }) {
  if (code === "seq_mismatch") return "has changed";
  if (index !== undefined && keyword === undefined) {
    const shared = values?.map((value, place) => [place ? ", " : ": ", valueView(value, FIRST_CHARACTERS)]);
    const other = holder ? targetLink({ path: holder }) : "another document";
    return ["has the same value in the index ", h("code", {}, index), " as ", other, shared];
  }
  const place =
    total === undefined
      ? pointer
        ? h("code", {}, pointer)
        : "the document"
      : ["the total ", h("code", {}, total), group !== undefined && [" of ", valueView(group, FIRST_CHARACTERS)]];
  if (keyword !== undefined) return [place, " fails ", h("code", {}, keyword), reason && `: ${reason}`];
  if (expected === undefined) return null;
  const found = actual === undefined ? "missing" : valueView(actual, FIRST_CHARACTERS);
  return [place, " is ", found, ", expected ", valueView(expected, FIRST_CHARACTERS)];
}
