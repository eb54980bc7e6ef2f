import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { inBrowser, screenshot, shows, startLogd } from "./harness.js";

const logd = await startLogd();

inBrowser("an empty store shows a curl command that works", logd, async (page, open) => {
  await open("");
  await screenshot(page, "welcome");
  execSync(await page.textContent("pre"), { stdio: "ignore", env: { PATH: process.env.PATH } });
  await shows(page, "h1", ["/accounts/alice"]);
  await shows(page, ".line .value", ['"active"', "100"]);
});

inBrowser("the log follows its filter, and a pause loses nothing", logd, async (page, open) => {
  await open("#/log");
  await page.getByLabel("Path or prefix").fill("/orders/");
  await page.getByLabel("Type").fill("Placed");
  await page.getByLabel("Tag").fill("shop:1");
  await page.keyboard.press("Enter");
  await shows(page, ".note", ["No commits."]);
  const order = (name, type) => logd.commit({ path: `/orders/${name}`, put: {}, type, tags: ["shop:1"] });
  await order("a", "Placed");
  await order("b", "Other");
  await shows(page, ".entry a", ["/orders/a"]);
  await page.keyboard.press("p");
  const at = await order("c", "Placed");
  await page.getByText(`commit ${at}`).waitFor();
  await shows(page, ".state, .entry a", ["Paused", "/orders/a"]);
  await page.keyboard.press("p");
  await shows(page, ".state, .entry a", ["Live", "/orders/c", "/orders/a"]);
  await page.getByText("/orders/c").click();
  await shows(page, "[aria-label=Document] h2", [`Commit ${at}`]);
});

inBrowser("the log keeps a page of commits, and pages back without a gap", logd, async (page, open) => {
  await open("#/log?path=/counter");
  const counts = [];
  while (counts.length < 60) counts.unshift(String(await logd.commit({ path: "/counter", patch: { $inc: 1 } })));
  await shows(page, ".when b", counts.slice(0, 50));
  await page.getByRole("link", { name: "Older" }).click();
  await shows(page, ".when b", counts.slice(50));
});

inBrowser("the log resumes after a restart", logd, async (page, open) => {
  await open("#/log?path=/restart/");
  await logd.commit({ path: "/restart/before", put: "x".repeat(300_000) });
  await shows(page, ".entry a", ["/restart/before"]);
  await logd.stop();
  await shows(page, "#fault, .state", ["The daemon cannot be reached.", "Reconnecting"]);
  await logd.start();
  await logd.commit({ path: "/restart/after", put: 1 });
  await shows(page, "#fault, .state, .entry a", ["", "Live", "/restart/after", "/restart/before"]);
});

inBrowser("the log shows changes of rules, deadlines and expiries", logd, async (page, open) => {
  const latest = ".commits li:first-child .labels > *";
  await open("#/log");
  await logd.send("PUT", "/v1/rules/leases/", { match: {} });
  await shows(page, latest, ["/leases/", "rules changed"]);
  await logd.commit({ path: "/leases/a", put: {}, ttl: "1h" });
  await page.locator(latest).getByText("expires").waitFor();
  await logd.commit({ path: "/leases/a", ttl: "1ms" });
  await shows(page, latest, ["/leases/a", "expired"]);
  await open("#/docs/leases/a");
  await shows(page, "header .badge, .history .preview", ["expired", "expired", "deadline", "whole document"]);
});

inBrowser("streams are listed and followed", logd, async (page, open) => {
  await logd.commit({ stream: "/payments", append: { amount: 30 } });
  await logd.send("PUT", "/v1/stream/notes", "héllo", { "Content-Type": "text/plain", "Stream-Closed": "true" });
  await logd.send("PUT", "/v1/stream/raw", new Uint8Array([255, 0]), { "Stream-TTL": "600" });
  await open("#/streams/");
  await shows(page, ".row .aside", ["closed 6 bytes", "1 message", "2 bytes"]);
  await page.getByText("/payments").click();
  await shows(page, ".state", ["Live"]);
  await logd.send("POST", "/v1/stream/payments", '{"amount":1.50}', { "Content-Type": "application/json" });
  await shows(page, ".value", ['{"amount": 1.50}', '{"amount": 30}']);
  await open("#/streams/notes");
  await shows(page, "main dd, .value", ["text/plain", "closed", '"héllo"']);
  await open("#/streams/raw");
  await shows(page, "main dd, .value", ["application/octet-stream", "open", "600 seconds", '"/wA="']);
});

inBrowser("transactions are shown while they are open", logd, async (page, open) => {
  await open("#/tx");
  const { id } = JSON.parse(await logd.send("POST", "/v1/tx"));
  await logd.send("PUT", `/v1/docs/staged?tx=${id}`, "1");
  await shows(page, "li code, li a", [`${id.slice(0, 8)}…`, "/staged"]);
  await logd.send("POST", `/v1/tx/${id}/commit`);
  await shows(page, ".note", ["No transaction is open."]);
  assert.equal(await page.locator("li").count(), 0);
});

inBrowser("an EventSource stops by itself at until", logd, async (page, open) => {
  const wanted = await logd.commit({ path: "/until/a", put: 1 });
  const last = await logd.commit({ path: "/until/b", put: 1 });
  await open("#/tx");
  const ids = await page.evaluate(
    (url) =>
      new Promise((done) => {
        const seen = [];
        const source = new EventSource(url);
        source.onmessage = (event) => seen.push(Number(event.lastEventId));
        source.onerror = () => source.readyState === EventSource.CLOSED && done(seen);
      }),
    `/v1/log?path=/until/a&until=${last}`,
  );
  assert.deepEqual(ids, [wanted]);
});
