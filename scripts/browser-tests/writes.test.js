// Every form meets every mishap, through a relay.

import assert from "node:assert/strict";
import { button, CONFIRM, confirm, eventually, inBrowser, moveTo, screenshot, shows, startLogd } from "./harness.js";
import { startRelay } from "./relay.js";

const logd = await startLogd();
const relay = await startRelay(logd);
const newest = async () => (await logd.read("/v1/status")).commit;
const OUTCOME = ".outcome h2";

const putRules = (prefix, n) => logd.send("PUT", `/v1/rules${prefix}`, { match: { n: { $lte: n } } });
const deposit = (prefix) => logd.commit({ path: `${prefix}a`, patch: { n: { $inc: 5 } } });
const acknowledge = (page) => page.getByLabel("I have seen the newer version").check();

/** Each has its page, what to type there, the button that asks for a review, and what another writer does to it. */
const FORMS = {
  patch: {
    address: (prefix) => `#/docs${prefix}a`,
    type: (page) => page.getByLabel("Patch", { exact: true }).fill("n: !inc -1"),
    opener: ".patch .primary",
    interfere: deposit,
  },
  "setting a deadline": {
    address: (prefix) => `#/docs${prefix}a`,
    type: (page) => page.getByLabel("Delete it after").fill("2h"),
    opener: ".deadline button:text-is('Set')",
    interfere: deposit,
  },
  "removing a deadline": {
    address: (prefix) => `#/docs${prefix}a`,
    type: (page) => page.getByLabel("Delete it after").fill("1"),
    opener: ".deadline button:text-is('Remove')",
    interfere: deposit,
  },
  "saving rules": {
    address: (prefix) => `#/rules${prefix}`,
    type: (page) => page.getByLabel("JSON or YAML").fill("match: {n: !gte 0}"),
    opener: ".rules .primary",
    interfere: (prefix) => putRules(prefix, 200),
  },
  "deleting rules": {
    address: (prefix) => `#/rules${prefix}`,
    type: (page) => page.getByLabel("JSON or YAML").fill(""),
    opener: ".rules button:text-is('Delete')",
    interfere: (prefix) => putRules(prefix, 200),
  },
  undo: {
    address: (prefix, commit) => `#/commit/${commit}?preview=true`,
    type: async () => {},
    opener: ".undo .primary",
    interfere: deposit,
    async goOn(page) {
      await page.getByLabel("Skip 1 document").check();
      await page.click(".undo .primary");
    },
  },
};

/** Clicks twice at one place, a quarter of a second apart, whatever is there by then. */
async function doubleClick(page, selector) {
  await page.locator(selector).scrollIntoViewIfNeeded();
  const { x, y, width, height } = await page.locator(selector).boundingBox();
  await page.mouse.click(x + width / 2, y + height / 2);
  await page.waitForTimeout(250);
  await page.mouse.down({ clickCount: 2 });
  await page.mouse.up({ clickCount: 2 });
}

async function showsInWindow(page, outcome) {
  await shows(page, OUTCOME, [outcome]);
  const { y, height } = await page.locator(OUTCOME).boundingBox();
  assert.ok(y >= 0 && y + height <= 800, `The outcome is at ${y}`);
}

let cases = 0;

for (const [name, form] of Object.entries(FORMS)) {
  /** The body starts with the form filled in, and must lead to one commit under one id, unless it says otherwise. */
  const withForm = (mishap, body, expected = { commits: 1, ids: 1 }) =>
    inBrowser(`${name}: ${mishap}`, relay, async (page, open) => {
      const prefix = `/case${++cases}/`;
      await putRules(prefix, 100);
      const put = { n: 10, lines: Array.from({ length: 40 }, (_, index) => index) };
      const before = await logd.commit({ path: `${prefix}a`, put, ttl: "1h" }, { path: `${prefix}b`, put });
      relay.ids.length = 0;
      await open(form.address(prefix, before));
      await form.type(page);
      await body(page, prefix);
      await showsInWindow(page, "Written");
      assert.deepEqual({ commits: (await newest()) - before, ids: new Set(relay.ids).size }, expected);
    });

  withForm("a double click writes once", async (page) => {
    await doubleClick(page, form.opener);
    await page.waitForSelector(CONFIRM);
    assert.deepEqual(relay.ids, []);
    await page.evaluate(() => {
      window.clicks = 0;
      document.body.addEventListener("click", () => window.clicks++);
    });
    await doubleClick(page, CONFIRM);
    assert.ok(await page.isHidden("#review"));
    // Firefox's driver counts clicks by their timing, which a busy machine upsets.
    if (!process.env.FIREFOX) assert.equal(await page.evaluate(() => window.clicks), 1);
  });

  withForm("a slow answer is shown wherever the person has gone", async (page) => {
    const release = relay.holdAnswers();
    await page.click(form.opener);
    await confirm(page, "Sending");
    await eventually(() => assert.equal(relay.ids.length, 1));
    await moveTo(page, "#/log");
    await showsInWindow(page, "Sending");
    release();
  });

  withForm("a lost answer leaves a doubt, which is settled before the next write", async (page) => {
    const release = name === "undo" ? relay.failAnswers() : relay.loseAnswers();
    await page.click(form.opener);
    await confirm(page, "In doubt");
    await screenshot(page, "doubt");
    assert.doesNotMatch(await page.textContent("main"), /not saved/);
    await page.reload();
    await page.waitForSelector("main:not([aria-busy])");
    await showsInWindow(page, "In doubt");
    await page.locator(form.opener).evaluateAll((openers) => openers.forEach((opener) => opener.click()));
    assert.ok(await page.isHidden("#review"));
    release();
  });

  withForm(
    "another writer's version must be acknowledged",
    async (page, prefix) => {
      await page.click(form.opener);
      await page.waitForSelector(CONFIRM);
      await form.interfere(prefix);
      await doubleClick(page, CONFIRM);
      await showsInWindow(page, "Not written");
      await screenshot(page, "refused");
      if (form.goOn) {
        await form.goOn(page);
      } else {
        await page.click(form.opener);
        assert.ok(await page.isDisabled(CONFIRM));
        await acknowledge(page);
      }
      await page.click(CONFIRM);
    },
    { commits: 2, ids: 2 },
  );
}

inBrowser("a write that never arrived is made once the daemon is back", relay, async (page, open) => {
  await open("#/docs/late");
  await FORMS.patch.type(page);
  await button(page, "Preview").click();
  await page.waitForSelector(CONFIRM);
  await logd.stop();
  await confirm(page, "In doubt");
  await logd.start();
  await shows(page, `main .line .value, ${OUTCOME}`, ["-1", "Written"]);
  assert.equal(await page.getByLabel("Patch", { exact: true }).inputValue(), "");
});
