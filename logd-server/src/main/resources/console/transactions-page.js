// @ts-check
// The open transactions. They are not in the log, so the page asks again and again.

/** @import { Transaction } from "./api.js" */
/** @import { Visit } from "./links.js" */
import { listTransactions } from "./api.js";
import { fill, h } from "./dom.js";
import { count, firstFew, note, targetLink, timeOf } from "./parts.js";

const POLL_MILLIS = 1000;

/** @param {Visit} visit */
export async function transactionsPage({ signal }) {
  const list = h("ol", "commits");
  const rest = h("div");
  let shown = "";

  async function refresh() {
    const answer = await listTransactions();
    if (JSON.stringify(answer) === shown) return;
    shown = JSON.stringify(answer);
    const { transactions, open } = answer;
    fill(list, transactions.map(transactionView));
    fill(
      rest,
      open === 0 && note("No transaction is open."),
      open > transactions.length && note(`These are ${transactions.length} of ${count(open, "open transaction")}.`),
    );
  }

  async function poll() {
    if (signal.aborted) return;
    // The frame around the page reports a daemon that does not answer.
    if (!document.hidden) await refresh().catch(() => {});
    setTimeout(poll, POLL_MILLIS);
  }

  await refresh();
  setTimeout(poll, POLL_MILLIS);
  return [h("h1", {}, "Open transactions"), h("section", "card", list, rest)];
}

/** @param {Transaction} transaction */
function transactionView({ label, commit, expiresAt, writes }) {
  return h(
    "li",
    {},
    h("code", {}, `${label}…`),
    h(
      "div",
      {},
      h(
        "div",
        "aside",
        `Reads as of commit ${commit} · ${count(writes.length, "staged write")} · expires `,
        timeOf(expiresAt),
      ),
      firstFew(writes, 8, "write", (write) => h("div", "entry labels", targetLink(write))),
    ),
  );
}
