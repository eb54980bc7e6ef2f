// @ts-check
// Replaces or deletes a prefix's rules. The form holds them whole as text, so it keeps the parts that it does not know.

/** @import { Child } from "./dom.js" */
/** @import { Plan } from "./review.js" */
import { getRules, urlOf } from "./api.js";
import { diffTexts } from "./diff.js";
import { h, visible } from "./dom.js";
import { discard, draftOf } from "./drafts.js";
import { formatIndented, parse } from "./json.js";
import { link } from "./links.js";
import { button, field, form, note } from "./parts.js";
import { review } from "./review.js";
import { checkTyped, isJson } from "./typed.js";
import { changedLinesView } from "./value-view.js";
import { isBusy } from "./writes.js";

const EXAMPLE = `indexes:
  email: {fields: [/email], unique: true}
match: {credit: !gte 0}
schema: {type: object, required: [email]}`;

/** @typedef {{text: string, etag: string | null}} StoredRules without a tag there are none */

/**
 * @param {string} prefix
 * @param {string | number} [at]
 * @returns {Promise<StoredRules>}
 */
export async function readRules(prefix, at) {
  const { rules, etag } = await getRules(prefix, at);
  return { text: rules === undefined ? "" : visible(formatIndented(rules)), etag };
}

/**
 * @param {string} prefix
 * @param {StoredRules} stored
 * @param {Child} state says whether the stored rules are up to date
 */
export function rulesForm(prefix, stored, state) {
  const target = `rules ${prefix}`;
  const draft = draftOf(target, { text: stored.text, began: stored });
  const { text, began } = draft.fields;
  const subject = { title: `Rules of ${prefix}`, href: link("rules", prefix), target, draft: target };

  /**
   * @param {"PUT" | "DELETE"} method
   * @param {(text: string) => void} warn
   * @returns {Promise<Plan>}
   */
  async function prepare(method, warn) {
    const typed = method === "PUT" ? text : "";
    checkTyped("text", typed, warn);
    const latest = await readRules(prefix);
    const asJson = isJson("text", typed);
    const lines = diffTexts(latest.text, asJson ? visible(formatIndented(parse(typed))) : typed);
    const headers = {
      [latest.etag ? "If-Match" : "If-None-Match"]: latest.etag ?? "*",
      ...(typed && { "Content-Type": asJson ? "application/json" : "application/yaml" }),
    };
    if (!typed) warn("The indexes go too, and nothing is checked any more.");
    if (
      lines.some(({ mark, punctuation }) => mark === "added" && /\bretain(Messages)?"?\s*:\s*"?\d/.test(punctuation))
    ) {
      warn("History that is older than these rules keep is dropped for good.");
    }
    return {
      news: latest.etag !== began.etag && [
        h("h3", {}, "Someone has changed the rules since you began"),
        changedLinesView(diffTexts(began.text, latest.text)),
      ],
      change: [
        h("h3", {}, "This write"),
        lines.some(({ mark }) => mark) ? changedLinesView(lines) : note("The rules stay the same."),
      ],
      request: { url: urlOf("/v1/rules", prefix), method, headers, body: typed || undefined },
      onSend: () => draft.isEdited && draft.edit({ began: latest }),
    };
  }

  const isOvertaken = began.etag !== stored.etag && !isBusy(target);
  return form(
    { class: "card rules", "aria-label": "Rules" },
    () => review({ ...subject, action: "Save", prepare: (warn) => prepare("PUT", warn) }),
    h(
      "header",
      {},
      h("h2", {}, "Rules"),
      h(
        "span",
        "aside",
        stored.etag ? "In force" : "None",
        draft.isEdited &&
          (isBusy(target) ? ". Your edits are sent, and have no outcome yet" : ", and your edits are not saved"),
      ),
      isOvertaken && h("span", "past", "Changed since you began"),
      h("span", "actions", state),
    ),
    h(
      "div",
      "pair",
      field("JSON or YAML", text, (typed) => draft.edit({ text: typed }), {
        rows: 14,
        required: true,
        readOnly: isBusy(target),
        placeholder: EXAMPLE,
        "aria-keyshortcuts": "w",
      }),
    ),
    h(
      "footer",
      {},
      button(
        "Delete",
        () =>
          stored.etag && review({ ...subject, action: "Delete the rules", prepare: (warn) => prepare("DELETE", warn) }),
        { "aria-disabled": !stored.etag || isBusy(target) || null },
      ),
      button("Discard edits", () => discard(target), { class: "actions", disabled: !draft.isEdited || isBusy(target) }),
      h("button", { class: "primary", "aria-disabled": isBusy(target) || null }, "Preview"),
    ),
  );
}
