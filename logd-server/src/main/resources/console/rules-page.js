// @ts-check
// A prefix's rules, the progress of a build, and the other prefixes whose rules bear on its documents.

/** @import { Status } from "./api.js" */
/** @import { Visit } from "./links.js" */
import { getStatus, listRules } from "./api.js";
import { fill, h } from "./dom.js";
import { link } from "./links.js";
import { count, note, prefixHeading, problemBox } from "./parts.js";
import { poll } from "./poll.js";
import { rulesForm } from "./rules-form.js";

const PROGRESS_MILLIS = 500;

/** @param {Visit} visit */
export async function rulesPage({ path, status, signal }) {
  const progress = h("div", { className: "build", role: "status" });
  /** @param {Status} status */
  const showProgress = ({ building }) => fill(progress, building && buildView(path, building));
  const [form, { rules }] = await Promise.all([rulesForm(path, progress).catch(problemBox), listRules()]);
  showProgress(status);
  poll(signal, PROGRESS_MILLIS, () => getStatus().then(showProgress));
  const others = othersView(
    path,
    rules.map(({ prefix }) => prefix),
  );
  return [prefixHeading("rules", path), h("div", "columns", form, others)];
}

/**
 * @param {string} shown
 * @param {NonNullable<Status["building"]>} building
 */
function buildView(shown, { prefix, documents, phase }) {
  return h(
    "p",
    "warning",
    "Building the rules of ",
    h("span", "path", prefix),
    `: ${phase}, ${count(documents, "document")} read.`,
    prefix !== shown && " Builds run one at a time.",
  );
}

/**
 * @param {string} shown
 * @param {string[]} prefixes
 */
function othersView(shown, prefixes) {
  const rows = prefixes
    .filter((prefix) => prefix !== shown && (prefix.startsWith(shown) || shown.startsWith(prefix)))
    .map((prefix) =>
      h(
        "a",
        { className: "row", href: link("rules", prefix) },
        h("span", "path", prefix),
        shown.startsWith(prefix) && h("span", "aside", "applies here too"),
      ),
    );
  return h(
    "section",
    "card rows beside",
    h("header", {}, h("h2", {}, "Rules above and below")),
    rows.length ? rows : note("None."),
  );
}
