// @ts-check
// The open transactions. They are not in the log, so the page asks again and again.

/** @import { Transaction } from "./api.js" */
/** @import { Visit } from "./links.js" */
import { listTransactions } from "./api.js";
import { fill, h } from "./dom.js";
import { count, firstFew, note, targetLink, timeOf } from "./parts.js";
import { poll } from "./poll.js";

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

  await refresh();
  poll(signal, POLL_MILLIS, refresh);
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
