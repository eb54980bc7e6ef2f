// @ts-check
// Writes a conditional patch, and says which clause failed.

/** @import { Failure } from "./api.js" */
import { newKey, patchDocument, Problem } from "./api.js";
import { fill, h, onSubmit } from "./dom.js";
import { isJson } from "./json.js";
import { facts, problemBox } from "./parts.js";
import { valueView } from "./value-view.js";

/**
 * What was typed for each path, so that it outlasts a look at the history. The key changes with the text and after a
 * success, so a patch that got no answer can be applied again without counting twice.
 * @type {Map<string, {match: string, patch: string, pinned: boolean, key: string}>}
 */
const drafts = new Map();

/**
 * @param {string} path
 * @param {() => number} shownSeq
 * @param {(failedAt?: string) => Promise<void>} showLatest
 */
export function patchForm(path, shownSeq, showLatest) {
  const draft = drafts.get(path) ?? { match: "", patch: "", pinned: false, key: newKey() };
  drafts.set(path, draft);

  const field = { rows: 4, spellcheck: false };
  const match = h("textarea", { ...field, value: draft.match, placeholder: '{"balance": {"$gte": 30}}' });
  const patch = h("textarea", { ...field, value: draft.patch, placeholder: '{"balance": {"$inc": -30}}' });
  const pinned = h("input", { type: "checkbox", checked: draft.pinned });
  const apply = h("button", "primary", "Apply");
  const result = h("div", { role: "status" });
  const form = h(
    "form",
    { className: "card patch", ariaLabel: "Conditional patch" },
    h("header", {}, h("h2", {}, "Conditional patch"), h("span", "aside", "JSON or YAML")),
    h("div", "pair", h("label", {}, "If it matches", match), h("label", {}, "Patch", patch)),
    h("footer", {}, h("label", "check", pinned, "Only if the version shown is still the latest"), apply),
    result,
  );
  match.ariaKeyShortcuts = "w";
  patch.required = true;
  match.oninput = () => (draft.match = match.value);
  patch.oninput = () => Object.assign(draft, { patch: patch.value, key: newKey() });
  pinned.oninput = () => (draft.pinned = pinned.checked);
  form.onkeydown = (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey) && !event.repeat) apply.click();
  };

  /** Gives the place where the pattern failed, if it did. */
  async function send() {
    try {
      const receipt = await patchDocument(path, bodyOf(draft, shownSeq()), draft.key);
      draft.key = newKey();
      fill(
        result,
        h("p", "success", `Written as commit ${receipt.commit}.`),
        receipt.warning && h("p", "warning", receipt.warning),
      );
    } catch (fault) {
      const failure = fault instanceof Problem ? fault.failures.at(0) : undefined;
      fill(result, problemBox(fault, failure && failureView(failure)));
      return failure?.pointer;
    }
  }

  return onSubmit(form, async () => {
    apply.disabled = true;
    fill(result);
    const failedAt = await send();
    // The outcome is on show already, and must stay so if the document cannot be read.
    if (form.isConnected) await showLatest(failedAt).catch(() => {});
    apply.disabled = false;
  });
}

/** @param {Failure} failure */
function failureView({ pointer, expected, actual }) {
  return (
    expected !== undefined &&
    facts([
      ["At", pointer !== undefined && h("code", {}, pointer || "the whole document")],
      ["Expected", valueView(expected)],
      ["Found", actual === undefined ? "nothing" : valueView(actual)],
    ])
  );
}

/**
 * The texts go into the body as they were typed, so that numbers keep their digits.
 * @param {{match: string, patch: string, pinned: boolean}} draft
 * @param {number} seq
 */
function bodyOf({ match, patch, pinned }, seq) {
  const parts = Object.entries({ match, patch, ifSeq: pinned ? String(seq) : "" }).filter(([, text]) => text.trim());
  if (parts.map(([name, text]) => isJson(name, text)).every(Boolean)) {
    return { type: "application/json", text: `{${parts.map(([name, text]) => `"${name}":${text}`).join(",\n")}}` };
  }
  const blocks = parts.map(([name, text]) => `${name}:\n  ${text.replaceAll("\n", "\n  ")}\n`);
  return { type: "application/yaml", text: blocks.join("") };
}
