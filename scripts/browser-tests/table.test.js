import assert from "node:assert/strict";
import { button, inBrowser, shows, startLogd } from "./harness.js";

const logd = await startLogd();
const PATHS = "tbody th";
const names = (length) => Array.from({ length }, (_, index) => String(index).padStart(3, "0"));
const column = (page, name) => page.locator("thead").getByText(name, { exact: true });

inBrowser("a table is filtered, sorted and counted, and its address says how", logd, async (page, open) => {
  const at = await logd.commit(
    { path: "/jobs/a", put: { state: "ready", priority: 1 } },
    { path: "/jobs/b", put: { state: "ready", priority: 9 } },
    { path: "/jobs/old/c", put: { state: "done" } },
    { path: "/jobs/plain", put: 7 },
  );
  await open("#/docs/jobs/");
  await button(page, "Table").click();
  await shows(page, "thead th", ["Path", "state", "priority", "Value"]);
  await shows(page, "tbody tr:nth-child(n+3) > *", ["old/c", '"done"', "", "", "plain", "", "", "7"]);
  await page.getByLabel("Matching").fill('{"state": "ready"}');
  await page.getByLabel("Count").check();
  await button(page, "Filter").click();
  const asked = { prefix: "/jobs/", match: { state: "ready" }, count: true, explain: true };
  const { explain } = JSON.parse(await logd.send("POST", "/v1/find", asked));
  await shows(page, ".summary > *", ["2 documents", `No index, ${explain.examined} examined`]);
  await column(page, "priority").click();
  await shows(page, "[aria-sort=ascending]", ["priority"]);
  await column(page, "priority").click();
  await shows(page, PATHS, ["b", "a"]);
  await logd.send("PUT", "/v1/rules/jobs/", { indexes: { urgent: { fields: ["/state", "-/priority"] } } });
  await logd.commit({ path: "/jobs/d", put: { state: "ready", priority: 5 } });
  await open(new URL(page.url()).hash);
  await shows(page, `.count, .summary code, ${PATHS}`, ["3 documents", "urgent", "b", "d", "a"]);
  await page.getByLabel("As of").fill(String(at));
  await button(page, "Filter").click();
  await shows(page, PATHS, ["b", "a"]);
  await page.getByLabel("Sorted by").fill("priority");
  await button(page, "Filter").click();
  await shows(page, ".problem h3 code", ["invalid_request"]);
});

inBrowser("a table is paged, with and without a sort", logd, async (page, open) => {
  const all = names(70);
  await logd.commit(...all.map((name) => ({ path: `/many/${name}`, put: { n: Number(name) } })));
  for (const [sort, expected] of [
    ["", all],
    ["-/n", all.toReversed()],
    ["-path", all.toReversed()],
  ]) {
    await open(`#/table/many/?count=true&sort=${sort}`);
    await shows(page, PATHS, expected.slice(0, 50));
    await button(page, "Next page").click();
    await shows(page, `.count, ${PATHS}`, ["70 documents", ...expected.slice(50)]);
    assert.ok(await button(page, "Next page").isDisabled());
    await button(page, "First page").click();
    await shows(page, PATHS, expected.slice(0, 50));
  }
});

inBrowser("a live table keeps its order and its count, also across a restart", logd, async (page, open) => {
  const all = names(52);
  await logd.commit(...all.map((name) => ({ path: `/live/${name}`, put: { n: Number(name) } })));
  await open("#/table/live/?live=true&count=true&sort=/n");
  await shows(page, `.state, .count, ${PATHS}`, ["Live", "52 documents", ...all.slice(0, 50)]);
  await button(page, "003").focus();
  await logd.commit({ path: "/live/000", delete: true }, { path: "/live/007", put: { n: -1 } });
  const moved = ["007", ...all.slice(1, 51).filter((name) => name !== "007")];
  await shows(page, `.count, ${PATHS}`, ["51 documents", ...moved]);
  await shows(page, "a:focus", ["003"]);
  await logd.commit({ path: "/live/beyond", put: { n: 1000 } });
  await shows(page, ".count", ["52 documents"]);
  await logd.stop();
  await shows(page, ".state", ["Reconnecting"]);
  await logd.start();
  await logd.commit({ path: "/live/007", ttl: "1ms" });
  await shows(page, `.state, .count, ${PATHS}`, ["Live", "51 documents", ...moved.slice(1), "051"]);
});

inBrowser("a live table without a sort has the daemon's order", logd, async (page, open) => {
  await open("#/table/order/?live=true");
  await shows(page, ".note", ["There are no documents here."]);
  for (const name of ["😀", "b", "\uff21", "ab", "a"]) await logd.commit({ path: `/order/${name}`, put: {} });
  const { docs } = JSON.parse(await logd.send("GET", "/v1/docs/order/"));
  await shows(
    page,
    PATHS,
    docs.map(({ path }) => path.slice("/order/".length)),
  );
});

inBrowser("a live table shows no part of a step that was cut off", logd, async (page, open) => {
  await logd.commit({ path: "/cut/real", put: {} });
  const row = (name) => `data: {"set":[{"path":"/cut/${name}","seq":1,"doc":{}}]}\n`;
  const body = `${row("a")}\n${row("b")}id: 1\n\n${row("cut")}\n`;
  const resumed = [];
  await page.route(/watch=true/, (route) =>
    resumed.push(route.request().headers()["last-event-id"]) === 1 ? route.fulfill({ body }) : route.abort(),
  );
  await open("#/table/cut/?live=true");
  await page.waitForEvent("requestfailed");
  await shows(page, PATHS, ["a", "b"]);
  assert.deepEqual(resumed.slice(0, 2), [undefined, "1"]);
});

inBrowser("a live table says what it cannot follow, and takes a long pattern", logd, async (page, open) => {
  await logd.send("PUT", "/v1/docs/long/a", "9007199254740993");
  await logd.send("PUT", "/v1/docs/long/b", "9007199254740992");
  const live = (match) => open(`#/table/long/?live=true&count=true&match=${encodeURIComponent(match)}`);
  await live(`{"$in": [${"0,".repeat(5000)}9007199254740993]}`);
  await shows(page, ".count, tbody tr > *", ["1 document", "a", "9007199254740993"]);
  await live('{"$lt": {"$now": 0}}');
  await shows(page, ".state", ["Stopped"]);
  assert.match(await page.textContent("main .problem"), /\$now/);
  await open("#/table/long/?live=true&at=1");
  assert.match(await page.textContent("main .problem"), /the present/);
});

inBrowser("a wide table keeps the column of its sort", logd, async (page, open) => {
  await logd.commit({ path: "/wide/a", put: Object.fromEntries(names(15).map((name) => [`f${name}`, 1])) });
  await open("#/table/wide/?sort=-/f014");
  await shows(page, "[aria-sort], .note", ["f014", "Not shown: 3 more fields."]);
});

inBrowser("a deadline is set, shown, renewed and removed", logd, async (page, open) => {
  const first = await logd.commit({ path: "/leases/a", put: { n: 1 } });
  const stored = async () => (await fetch(`${logd.url}/v1/docs/leases/a`)).headers.get("Logd-Expires");
  async function choose(label, ttl) {
    if (ttl) await page.getByLabel("Delete it after").fill(ttl);
    await button(page, label).click();
    await page.waitForSelector(".deadline:has([role=status] > *):not(:has(:disabled))");
  }
  await open("#/docs/leases/a");
  await choose("Set", "soon");
  await shows(page, ".deadline .problem h3 code", ["invalid_request"]);
  await choose("Set", "1h");
  const set = await stored();
  assert.equal(await page.getAttribute("[aria-label=Document] .badge time", "datetime"), set);
  await page.getByLabel("Only if the version shown").check();
  await page.getByLabel("Patch", { exact: true }).fill("{}");
  await button(page, "Apply").click();
  await shows(page, ".history .preview", ["no change", "deadline", "whole document"]);
  await open("#/table/leases/");
  assert.equal(await page.getAttribute("td time", "datetime"), set);
  await button(page, "a").click();
  await choose("Renew", "7d");
  assert.ok(Date.parse(await stored()) - Date.parse(set) > 6 * 86_400_000);
  await choose("Remove");
  assert.equal(await stored(), null);
  await shows(page, ".deadline .aside, .history [aria-current] .preview", ["no deadline", "None"]);
  await open(`#/docs/leases/a?at=${first}`);
  assert.ok(await page.isHidden(".deadline"));
});
