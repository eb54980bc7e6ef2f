// @ts-check
// The frame of the console: it shows the page that the address names, and the daemon's status below it.

/** @import { Child } from "./dom.js" */
/** @import { Visit } from "./links.js" */
import { getStatus, isProblem, Problem, token } from "./api.js";
import { commitPage } from "./commit-page.js";
import { documentPage } from "./document-page.js";
import { byId, fill, h, onSubmit, visible } from "./dom.js";
import { folderPage } from "./folder-page.js";
import { onKey } from "./keys.js";
import { go, link, placeOf } from "./links.js";
import { logPage } from "./log-page.js";
import { linkButton, note, problemBox } from "./parts.js";
import { recallTimeline, rememberTimeline, showRestored } from "./restored.js";
import { rulesPage } from "./rules-page.js";
import { streamPage, streamsPage } from "./stream-pages.js";
import { tablePage } from "./table-page.js";
import { timeline } from "./timeline.js";
import { tokenPage } from "./token-page.js";
import { transactionsPage } from "./transactions-page.js";
import { welcomePage } from "./welcome-page.js";

const STATUS_MILLIS = 2000;

/** The tab of each section that has none of its own. */
const TABS = new Map([
  ["table", "docs"],
  ["rules", "docs"],
  ["commit", "log"],
]);

let visiting = new AbortController();
let asksForToken = false;

/**
 * @param {Visit} visit
 * @returns {Child[] | Promise<Child[]>}
 */
function pageOf(visit) {
  const isPrefix = visit.path.endsWith("/");
  const prefix = isPrefix ? visit.path : `${visit.path}/`;
  switch (visit.section) {
    case "docs":
      if (visit.path === "/" && visit.status.commit === 0) return welcomePage(visit);
      return isPrefix ? folderPage(visit) : documentPage(visit);
    case "table":
      return tablePage({ ...visit, path: prefix });
    case "rules":
      return rulesPage({ ...visit, path: prefix });
    case "commit":
      return commitPage(visit);
    case "log":
      return logPage(visit);
    case "streams":
      return isPrefix ? streamsPage(visit) : streamPage(visit);
    case "tx":
      return transactionsPage(visit);
    default:
      throw new Error("There is no such page.");
  }
}

async function show() {
  visiting.abort();
  visiting = new AbortController();
  const { signal } = visiting;
  const page = byId("page");
  page.ariaBusy = "true";
  /** @type {Child[]} */
  let content;
  try {
    const place = placeOf(location.hash);
    document.title = `${place.path === "/" ? place.section : visible(place.path)} · logd`;
    for (const tab of byId("sections").querySelectorAll("a")) {
      tab.ariaCurrent = placeOf(tab.hash).section === (TABS.get(place.section) ?? place.section) ? "page" : null;
    }
    recallTimeline(place);
    const status = await showStatus();
    rememberTimeline();
    content = await pageOf({ ...place, status, signal });
  } catch (fault) {
    if (signal.aborted) return;
    asksForToken = needsToken(fault);
    content = asksForToken ? tokenPage() : faultPage(fault);
  }
  if (signal.aborted) return;
  fill(page, content);
  page.ariaBusy = null;
  byId("forget").hidden = !token.get();
  scrollTo(0, 0);
  /** @type {HTMLElement} */ (page.querySelector("[autofocus]") ?? page).focus({ preventScroll: true });
}

/** @param {unknown} fault */
function needsToken(fault) {
  return fault instanceof Problem && fault.status === 401;
}

/** @param {unknown} fault */
function faultPage(fault) {
  if (isProblem(fault, "timeline_changed")) return [note("Reload to see this page.")];
  const [present, past] = location.hash.split("?");
  const wayOn = past ? linkButton("Show the latest", present) : h("button", { onclick: () => go() }, "Try again");
  return [problemBox(fault), h("p", "pager", wayOn)];
}

async function showStatus() {
  const status = await getStatus();
  const { version, commit, cluster, fault } = status;
  asksForToken = false;
  fill(byId("status"), `logd ${version} · commit ${commit}`, cluster && ` · ${cluster.node}, ${cluster.role}`);
  showFault(fault);
  return status;
}

/** @param {string} [text] */
function showFault(text = "") {
  const banner = byId("fault");
  if (banner.textContent !== text) fill(banner, text);
  banner.hidden = !text;
}

async function watchStatus() {
  if (!document.hidden && !asksForToken) {
    await showStatus().catch((fault) =>
      needsToken(fault) ? show() : showFault(isProblem(fault, "timeline_changed") ? "" : fault.message),
    );
  }
  setTimeout(watchStatus, STATUS_MILLIS);
}

/** Choosing the system's own theme goes back to following the system. */
function switchTheme() {
  const [system, other] = matchMedia("(prefers-color-scheme: dark)").matches ? ["dark", "light"] : ["light", "dark"];
  const theme = (localStorage.getItem("theme") || system) === system ? other : "";
  localStorage.setItem("theme", theme);
  document.documentElement.dataset.theme = theme;
}

document.documentElement.dataset.theme = localStorage.getItem("theme") ?? "";
byId("theme").onclick = switchTheme;
byId("forget").onclick = () => {
  token.forget();
  location.reload();
};
const goForm = /** @type {HTMLFormElement} */ (byId("go"));
onSubmit(goForm, ({ path }) => {
  goForm.reset();
  go(link("docs", path.startsWith("/") ? path : `/${path}`));
});
timeline.onChanged = showRestored;
addEventListener("keydown", onKey);
addEventListener("hashchange", show);
show();
setTimeout(watchStatus, STATUS_MILLIS);
