import assert from "node:assert/strict";
import {
  button,
  CONFIRM,
  confirm,
  filter,
  inBrowser,
  previewPatch,
  says,
  screenshot,
  shows,
  startLogd,
} from "./harness.js";

const logd = await startLogd("--max-writes", "5");
const part = (title) => `.part[aria-label^="${title}"] .entry > *`;
const stored = async (prefix) => JSON.parse(await logd.send("GET", `/v1/docs${prefix}`)).docs.map(({ doc }) => doc);
const putAll = (prefix, names, put) => logd.commit(...[...names].map((name) => ({ path: prefix + name, put })));

inBrowser("an undo is previewed, and skips what has changed only if told to", logd, async (page, open) => {
  await putAll("/u/", "ab", 1);
  const wrong = await logd.commit(...[..."abc"].map((name) => ({ path: `/u/${name}`, put: 2 })), {
    stream: "/u/s",
    append: 1,
  });
  await logd.send("PUT", "/v1/rules/u/ruled/", { match: {} });
  const last = await logd.commit({ path: "/u/b", put: 3 });
  await open("#/log");
  await page.getByRole("link", { name: String(wrong), exact: true }).click();
  await page.getByLabel("Through commit").fill(String(wrong + 1));
  await button(page, "Preview").click();
  await shows(page, `.verdict, ${part("Would")}`, ["Below /, this restores 1, deletes 1.", "/u/c", "/u/a", "1"]);
  await page.click(".undo a:text-is('/u/c')");
  await shows(page, "h1", ["/u/c"]);
  await page.goBack();
  await shows(page, part("Changed"), ["/u/b"]);
  await shows(page, part("Streams"), ["/u/s", "stream"]);
  await shows(page, part("Rules"), ["/u/ruled/"]);
  assert.deepEqual(await stored("/u/"), [2, 3, 2]);
  assert.ok(await button(page, "Undo 2 documents").isDisabled());
  await page.getByLabel("Skip 1 document").check();
  await button(page, "Undo 2 documents").click();
  await confirm(page);
  await shows(page, ".outcome p", [`It is commit ${last + 1}. It skipped 1 document: /u/b`]);
  await shows(page, part("Undone already"), ["/u/a", "/u/c"]);
  await shows(page, part("Changed"), ["/u/b"]);
  assert.deepEqual(await stored("/u/"), [1, 3]);
});

inBrowser(
  "an undo takes the log's filter along, checks the rules, and says when it is done",
  logd,
  async (page, open) => {
    await logd.send("PUT", "/v1/rules/c/", { indexes: { mail: { fields: ["/mail"], unique: true } } });
    await logd.commit(...[..."ab"].map((mail) => ({ path: `/c/${mail}`, put: { mail } })));
    const first = await logd.commit({ path: "/c/a", delete: true });
    await logd.commit({ path: "/pay/1", put: 1 });
    const last = await logd.commit({ path: "/c/b", delete: true });
    await logd.commit({ path: "/c/new", put: { mail: "a" } });
    await open("#/log?path=/c/");
    await page.getByRole("link", { name: String(last), exact: true }).click();
    await filter(page, { "Through commit": String(first) });
    await shows(page, `.verdict, ${part("Would break")}`, [
      "Below /c/, this restores 1, deletes 0.",
      "/c/a",
      "has the same value in the index mail as /c/new",
    ]);
    await page.getByLabel("Skip 1 document").check();
    await button(page, "Undo 1 document").click();
    await confirm(page);
    await says(page, ".outcome", /It skipped 1 document: \/c\/a/);
    assert.deepEqual([await stored("/c/"), await stored("/pay/")], [[{ mail: "b" }, { mail: "a" }], [1]]);
    await open(`#/commit/${last}?preview=true`);
    await shows(page, ".verdict", ["This has been undone already."]);
  },
);

inBrowser("an undo skips exactly the documents that were agreed", logd, async (page, open) => {
  await putAll("/k/", "abc", 1);
  await open(`#/commit/${await putAll("/k/", "abc", 2)}?preview=true`);
  await putAll("/k/", "b", 3);
  await page.getByLabel("Skip 1 document").check();
  await putAll("/k/", "c", 3);
  assert.equal(await page.getByLabel("Skip 2 documents").isChecked(), false);
  await page.getByLabel("Skip 2 documents").check();
  await button(page, "Undo 1 document").click();
  await shows(page, `#review ${part("Would be skipped")}`, ["/k/b", "/k/c"]);
  await putAll("/k/", "b", 2);
  await confirm(page);
  assert.deepEqual(await stored("/k/"), [1, 2, 3]);
});

inBrowser("an undo that is too large can be narrowed", logd, async (page, open) => {
  const first = await putAll("/big/x/", "abcd", 1);
  await putAll("/big/y/", "abcd", 1);
  await open(`#/commit/${first}`);
  await page.getByLabel("Through commit").fill(String(first + 1));
  await button(page, "Preview").click();
  assert.match(await page.textContent(".undo .problem"), /too_large.*Undo it in parts/);
  await page.getByLabel("Only below").fill("/big/y");
  await button(page, "Preview").click();
  await button(page, "Undo 4 documents").waitFor();
  await page.getByLabel("Only below").fill("/big/x");
  await shows(page, ".part", []);
  await filter(page, { "Only below": "/big/x/a " });
  await says(page, ".verdict", /takes a folder/);
});

inBrowser("a preview says which deadlines come back", logd, async (page, open) => {
  const created = await logd.commit(
    { path: "/due/late", put: 1, ttl: "1ms" },
    { path: "/due/later", put: 1, ttl: "1h" },
  );
  await logd.send("GET", `/v1/log?path=/due/late&after=${created}&wait=10`);
  const last = await logd.commit({ path: "/due/later", delete: true });
  await open(`#/commit/${created + 1}`);
  await page.getByLabel("Through commit").fill(String(last));
  await button(page, "Preview").click();
  await page.locator(".part", { hasText: "Expired, and left deleted" }).getByText("/due/late").waitFor();
  await page.locator(".part .entry", { hasText: "/due/later" }).getByText("expires").waitFor();
});

inBrowser("an erased past is said to be erased", logd, async (page, open) => {
  const first = await logd.commit({ path: "/gone", put: "secret" }, { stream: "/gone", append: "secret" });
  await logd.send("POST", "/v1/erase", { path: "/gone" });
  await logd.send("POST", "/v1/erase", { stream: "/gone" });
  await open("#/docs/gone");
  await shows(page, "[aria-label=Document] .badge, .history .preview", ["erased", "erased", "erased"]);
  await button(page, "Older").click();
  await shows(page, "[aria-label=Document] h2, .history [aria-current] b", ["Erased", String(first)]);
  await screenshot(page, "erased");
  await button(page, "Latest").click();
  await shows(page, ".state", ["Live"]);
  await previewPatch(page, "n: 1");
  await confirm(page);
  await shows(page, ".history .preview", ["whole document", "erased", "erased"]);
  await open(`#/commit/${first}`);
  await shows(page, ".commits .badge", ["erased", "stream", "erased"]);
  await button(page, "Preview").click();
  await shows(page, `${part("Changed")}, .verdict`, ["None of its documents can be undone.", "/gone"]);
  await open("#/streams/gone");
  await shows(page, ".commits .badge", ["stream", "erased", "stream", "erased"]);
});

inBrowser("after a restore no position is used again, and the console says why", logd, async (page, open) => {
  const kept = await logd.commit({ path: "/line/a", put: { n: 1 } });
  const restore = await logd.backUp();
  const lost = await logd.commit({ path: "/line/a", put: { n: 2 } });
  const tabs = {};
  for (const [name, hash] of Object.entries({
    log: "log?path=/line/",
    table: "table/line/",
    past: `docs/line/a?at=${lost}`,
    undo: `commit/${lost}`,
  })) {
    tabs[name] = await page.context().newPage();
    await tabs[name].goto(`${logd.url}/#/${hash}`);
    await tabs[name].waitForSelector("main .card");
  }
  await button(tabs.undo, "Preview").click();
  await button(tabs.undo, "Undo 1 document").click();
  await open("#/docs/line/a");
  await previewPatch(page, "n: 3");

  await restore();
  assert.equal(await logd.commit({ path: "/line/a", put: { n: "other" } }), lost);
  for (const tab of [page, tabs.undo]) {
    await tab.click(CONFIRM);
    await shows(tab, ".outcome h3 code", ["timeline_changed"]);
  }
  for (const tab of [tabs.log, tabs.table]) await shows(tab, ".state", ["Stopped"]);
  assert.deepEqual(await stored("/line/"), [{ n: "other" }]);
  await tabs.past.reload();
  await shows(tabs.past, "main", ["Reload to see this page."]);
  for (const tab of [page, ...Object.values(tabs)])
    await shows(tab, "#restored h2", [`The store was restored to commit ${kept}`]);
  await screenshot(page, "restored");

  await button(tabs.past, "Reload").click();
  await shows(tabs.past, "ins", ['"n": "other"']);
  assert.ok(tabs.past.url().endsWith("#/docs/line/a") && (await tabs.past.isHidden("#restored")));
  await button(tabs.table, "Reload").click();
  await shows(tabs.table, ".state, td", ["Live", '"other"']);
  await button(tabs.undo, "Reload").click();
  await shows(tabs.undo, "h1", ["Log"]);
});
