// @ts-check
// One commit, and the form to undo it.

/** @import { Visit } from "./links.js" */
import { getLog } from "./api.js";
import { commitView } from "./commit-view.js";
import { h } from "./dom.js";
import { link } from "./links.js";
import { linkButton, note } from "./parts.js";
import { undoForm } from "./undo-form.js";

/** @param {Visit} visit */
export async function commitPage({ path, status }) {
  const commit = /^\/[1-9]\d*$/.test(path) ? Number(path.slice(1)) : Infinity;
  if (commit > status.commit) throw new Error(`There is no commit ${path.slice(1)}. The newest is ${status.commit}.`);
  const { commits } = await getLog({ after: commit - 1, until: commit });
  const steps = h(
    "span",
    "actions",
    linkButton("Older", commit > status.historyFrom && link("commit", `/${commit - 1}`), "["),
    linkButton("Newer", commit < status.commit && link("commit", `/${commit + 1}`), "]"),
    linkButton("In the log", link("log", "", { until: commit })),
  );
  const writes = commits.length
    ? h("ol", "commits", commits.map(commitView))
    : note("It has nothing that you may read.");
  return [
    h("div", "heading", h("h1", {}, `Commit ${commit}`), steps),
    h("div", "stack", h("section", "card", writes), undoForm(commit)),
  ];
}
