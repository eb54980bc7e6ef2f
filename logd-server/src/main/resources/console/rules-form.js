// @ts-check
// Replaces or deletes a prefix's rules, unless someone else has changed them meanwhile.

/** @import { Child } from "./dom.js" */
import { getRules, isProblem, newKey, writeRules } from "./api.js";
import { fill, h, onSubmit, visible } from "./dom.js";
import { formatIndented, isJson } from "./json.js";
import { commitLink, problemBox } from "./parts.js";
import { refusalView } from "./refusal-view.js";

const EXAMPLE = `indexes:
  email: {fields: [/email], unique: true}
match: {credit: !gte 0}
schema: {type: object, required: [email]}`;

/** @typedef {{text: string, etag: string | null, key: string, refusal?: Node}} Draft the tag is of the rules it began from */

/**
 * The edits that are not saved, so that they and their refusal outlast a visit to a document that needs mending.
 * @type {Map<string, Draft>}
 */
const drafts = new Map();

/**
 * @param {string} prefix
 * @returns {Promise<Draft>}
 */
async function readStored(prefix) {
  const { rules, etag } = await getRules(prefix);
  return { text: rules === undefined ? "" : visible(formatIndented(rules)), etag, key: newKey() };
}

/**
 * @param {string} prefix
 * @param {Node} progress
 */
export async function rulesForm(prefix, progress) {
  let draft = drafts.get(prefix) ?? (await readStored(prefix));
  const state = h("span", "aside");
  const text = h("textarea", { rows: 14, spellcheck: false, required: true, placeholder: EXAMPLE });
  const save = h("button", "primary", "Save");
  const discard = button("Discard edits", () => showStored().catch((fault) => fill(result, problemBox(fault))));
  const remove = button("Delete", askToDelete);
  const result = h("div", { role: "status" }, draft.refusal);
  const form = h(
    "form",
    { className: "card rules", ariaLabel: "Rules" },
    h("header", {}, h("h2", {}, "Rules"), state),
    h("div", "pair", h("label", {}, "JSON or YAML", text)),
    h("footer", {}, remove, h("span", "actions", discard, save)),
    progress,
    result,
  );

  function showState() {
    fill(state, drafts.has(prefix) ? "Edited" : draft.etag ? "In force" : "None");
    discard.hidden = !drafts.has(prefix);
    remove.hidden = !draft.etag;
  }

  /** @param {Child} [outcome] */
  async function showStored(outcome) {
    fill(result, outcome);
    drafts.delete(prefix);
    draft = await readStored(prefix);
    text.value = draft.text;
    showState();
  }

  function askToDelete() {
    const key = newKey();
    const choices = [button("Delete the rules", () => send(true, key)), " ", button("Keep them", () => fill(result))];
    fill(result, h("div", "warning", h("p", {}, "The indexes go too, and nothing is checked any more."), choices));
  }

  /**
   * @param {boolean} deletes
   * @param {string} key
   */
  async function send(deletes, key) {
    text.readOnly = save.disabled = remove.disabled = discard.disabled = true;
    fill(result, h("p", "note", "Waiting for the daemon. A build goes on if you leave this page."));
    try {
      const { commit } = await writeRules(prefix, deletes ? undefined : bodyOf(draft.text), draft.etag, key);
      const success = h("p", "success", deletes ? "Deleted by " : "In force since ", commitLink(commit), ".");
      // The outcome is on show already, and must stay so if the rules cannot be read.
      await showStored(success).catch(() => {});
    } catch (fault) {
      const isStale = isProblem(fault, "precondition_failed");
      draft.refusal = isStale
        ? undefined
        : refusalView(fault, "Mend these documents, and save again. There may be more.");
      fill(result, draft.refusal ?? (await conflictView(fault).catch(problemBox)));
    }
    text.readOnly = save.disabled = remove.disabled = discard.disabled = false;
  }

  /** @param {unknown} fault */
  async function conflictView(fault) {
    const stored = await readStored(prefix);
    const goOn = () => {
      drafts.set(prefix, Object.assign(draft, { etag: stored.etag, key: newKey() }));
      fill(result);
      showState();
    };
    return problemBox(
      fault,
      h("p", {}, stored.etag ? "The rules are now:" : "The prefix has no rules now."),
      stored.text && h("pre", {}, stored.text),
      button("Go on with my text", goOn),
    );
  }

  text.value = draft.text;
  text.ariaKeyShortcuts = "w";
  text.oninput = () => {
    drafts.set(prefix, Object.assign(draft, { text: text.value, key: newKey() }));
    showState();
  };
  form.onkeydown = (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey) && !event.repeat) save.click();
  };
  showState();
  return onSubmit(form, () => send(false, draft.key));
}

/** @param {string} text goes as it was typed, so that numbers keep their digits */
function bodyOf(text) {
  return { type: isJson("text", text) ? "application/json" : "application/yaml", text };
}

/**
 * @param {string} label
 * @param {() => void} onclick
 */
function button(label, onclick) {
  return h("button", { type: "button", onclick }, label);
}
