// @ts-check
// Shows a document's deadline, and sets, renews or removes it.

import { newKey, patchDocument } from "./api.js";
import { fill, h, onSubmit } from "./dom.js";
import { commitLink, problemBox, timeOf } from "./parts.js";

/**
 * Always with the date, and with no countdown, because the daemon's clock decides and not the browser's.
 * @param {string} expires
 */
export function deadlineView(expires) {
  return timeOf(expires, true);
}

/**
 * @param {string} path
 * @param {() => Promise<void>} showLatest
 */
export function deadlineForm(path, showLatest) {
  const state = h("span", "aside");
  const ttl = h("input", { placeholder: "30s, 5m, 2h or 7d", required: true, autocomplete: "off", spellcheck: false });
  const set = h("button");
  const remove = h("button", { type: "button", onclick: () => send(null) }, "Remove");
  const fields = h("div", "filters", h("label", {}, "Delete it after", ttl), set, remove);
  const result = h("div", { role: "status" });
  const header = h("header", {}, h("h2", {}, "Deadline"), state);
  const form = h("form", { className: "card deadline", ariaLabel: "Deadline" }, header, fields, result);

  /** @param {string | null} duration */
  async function send(duration) {
    set.disabled = remove.disabled = true;
    fill(result);
    try {
      const body = { type: "application/json", text: JSON.stringify({ ttl: duration }) };
      const { commit } = await patchDocument(path, body, newKey());
      fill(result, h("p", "success", "Written as ", commitLink(commit), "."));
    } catch (fault) {
      fill(result, problemBox(fault));
    }
    // The outcome is on show already, and must stay so if the document cannot be read.
    if (form.isConnected) await showLatest().catch(() => {});
    set.disabled = remove.disabled = false;
  }

  /**
   * @param {boolean} isPresent whether the version on show is the latest, and a document
   * @param {string | null} expires
   */
  function show(isPresent, expires) {
    form.hidden = !isPresent && !result.hasChildNodes();
    fields.hidden = state.hidden = !isPresent;
    remove.hidden = !expires;
    fill(state, expires ? deadlineView(expires) : "None");
    fill(set, expires ? "Renew" : "Set");
  }

  return { form: onSubmit(form, () => send(ttl.value.trim())), show };
}
