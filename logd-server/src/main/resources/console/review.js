// @ts-check
// Shows what a write would change, and sends it only when the person agrees. Every form goes through here.

/** @import { Child } from "./dom.js" */
/** @import { Request, Subject } from "./writes.js" */
import { byId, drawNow, h, redraw } from "./dom.js";
import { button, checkbox, note, onControlEnter } from "./parts.js";
import { refusalView } from "./refusal-view.js";
import { dismiss, isBusy, send, writes } from "./writes.js";

/**
 * @typedef {object} Plan
 * @property {Child} change
 * @property {Child} [news] what has changed since the person began, which they must acknowledge
 * @property {Request} [request] is absent if the write would be refused
 * @property {() => void} [onSend]
 *
 * @typedef {Subject & {action: string, prepare: (warn: (text: string) => void) => Promise<Plan>}} Proposal
 */

/** @type {{proposal: Proposal, warnings: Set<string>, plan?: Plan, isAcknowledged?: boolean} | undefined} */
let open;

const dialog = /** @type {HTMLDialogElement} */ (byId("review"));
dialog.onkeydown = onControlEnter(confirm);

let wasOpenAtFirstClick = false;
addEventListener("click", dropStrayClick, { capture: true });

/**
 * If the first click of a double click opens or closes the dialog, the second would hit what has come under the pointer.
 * @param {MouseEvent} event
 */
function dropStrayClick(event) {
  if (event.detail <= 1) {
    wasOpenAtFirstClick = dialog.open;
  } else if (dialog.open !== wasOpenAtFirstClick) {
    event.preventDefault();
    event.stopPropagation();
  }
}

/** @param {Proposal} proposal */
export async function review(proposal) {
  if (dialog.open || isBusy(proposal.target)) return;
  /** @type {NonNullable<typeof open>} */
  const mine = { proposal, warnings: new Set() };
  open = mine;
  // An earlier success must not pass for the outcome of this write.
  writes.filter(({ state }) => state === "written").forEach(dismiss);
  drawNow();
  dialog.showModal();
  mine.plan = await proposal
    .prepare((text) => mine.warnings.add(text))
    .catch((fault) => ({ change: refusalView(fault) }));
  redraw();
}

export function closeReview() {
  open = undefined;
  dialog.close();
}

function confirm() {
  if (!open?.plan?.request || (open.plan.news && !open.isAcknowledged)) return;
  const { proposal, plan } = open;
  send(proposal, open.plan.request);
  closeReview();
  plan.onSend?.();
}

export function reviewView() {
  if (!open) return null;
  const shown = open;
  const { proposal, warnings, plan, isAcknowledged = false } = shown;
  return [
    h(
      "header",
      {},
      h("h2", { id: "review-title" }, proposal.title),
      h("span", "aside", "Nothing is written yet"),
      button("Cancel", closeReview, { class: "actions" }),
    ),
    h(
      "div",
      "scroller",
      [...warnings].map((text) => h("p", "warning", text)),
      plan?.news && h("section", "news", plan.news),
      plan ? h("section", "change", plan.change) : note("Asking the daemon what this would change."),
    ),
    plan?.request &&
      h(
        "footer",
        {},
        plan.news && checkbox("I have seen the newer version", isAcknowledged, (is) => (shown.isAcknowledged = is)),
        button(proposal.action, confirm, { class: "primary actions", disabled: !!plan.news && !isAcknowledged }),
      ),
  ];
}
