import assert from "node:assert/strict";
import { button, inBrowser, moveTo, shows, startLogd } from "./harness.js";

const logd = await startLogd();
const range = (length) => Array.from({ length }, (_, index) => String(index).padStart(3, "0"));
/** The document as shown, without what its commit removed. */
const shown = async (page) => (await page.locator(".line:not(del)").allTextContents()).join("").replace(/\s/g, "");

async function apply(page, match, patch) {
  await page.getByLabel("If it matches").fill(match);
  await page.getByLabel("Patch", { exact: true }).fill(patch);
  await button(page, "Apply").click();
  await page.waitForSelector(".patch:has([role=status] > *) button.primary:enabled");
}

inBrowser("a large folder is one row, found without reading through it", logd, async (page, open) => {
  const big = range(900).map((name) => `/tree/big/${name}`);
  await logd.commit(...["/tree/a", "/tree/big", ...big, "/tree/big0", "/tree/z/y/x"].map((path) => ({ path, put: 1 })));
  let listings = 0;
  page.on("request", (request) => (listings += request.url().includes("/v1/docs/tree/")));
  await open("#/docs/tree/");
  await shows(page, ".row .path", ["a", "big", "big/", "big0", "z/"]);
  assert.equal(listings, 2);
  await button(page, "big/").click();
  await shows(page, ".row .path", range(100));
  await button(page, "Next page").click();
  await shows(page, ".row .path", range(200).slice(100));
});

inBrowser("a listing takes a pattern and a position", logd, async (page, open) => {
  const at = await logd.commit({ path: "/find/a", put: { n: 1 } }, { path: "/find/deep/b", put: { n: 5 } });
  await logd.commit({ path: "/find/a", put: { n: 9 } });
  await open("#/docs/find/");
  await page.getByLabel("Matching").fill('{"n": {"$gt": 2}}');
  await button(page, "Filter").click();
  await shows(page, ".row .path", ["a", "deep/b"]);
  await page.getByLabel("As of").fill(String(at));
  await button(page, "Filter").click();
  await shows(page, ".row .path", ["deep/b"]);
  await page.getByLabel("Matching").fill('{"$nope": 1}');
  await button(page, "Filter").click();
  await shows(page, ".problem h3 code", ["invalid_match"]);
});

inBrowser("numbers keep their digits and fields their order", logd, async (page, open) => {
  const text = '{"z":600.00,"10":9007199254740993,"2":[1E+400,null,{}],"__proto__":{"doc":"\\"\\\\"}}';
  await logd.send("PUT", "/v1/docs/exact/one", text);
  await open("#/docs/exact/one");
  assert.equal(await shown(page), text);
  for (const [hash, selector] of [
    ["#/docs/exact/", ".preview"],
    ["#/log?path=/exact/one", ".value"],
  ]) {
    await open(hash);
    assert.equal((await page.textContent(selector)).replaceAll(" ", ""), text);
  }
});

inBrowser("history steps through each change, a delete included", logd, async (page, open) => {
  const path = "/story";
  const first = await logd.commit({ path, put: { n: 1, list: ["a", "b", "c"] } });
  await logd.commit({ path, patch: { n: 2, list: { $pull: "b" } } });
  await logd.commit({ path, delete: true });
  await open("#/docs/story");
  await shows(page, "[aria-label=Document] .badge", ["deleted"]);
  await button(page, "Older").click();
  await shows(page, "del", ['"n": 1,', '"b",']);
  await shows(page, "ins", ['"n": 2,']);
  await page.keyboard.press("[");
  await shows(page, ".history [aria-current] b", [String(first)]);
  assert.ok(await button(page, "Older").isDisabled());
  assert.ok(page.url().endsWith(`#/docs/story?at=${first}`));
  await page.keyboard.press("]");
  await shows(page, "ins", ['"n": 2,']);
  await page.goBack();
  await shows(page, "ins", []);
  await button(page, "Latest").click();
  await shows(page, "[aria-label=Document] .badge", ["deleted"]);
});

inBrowser("a highlighted version is the stored one, whatever the commit did", logd, async (page, open) => {
  const pad = "long enough that a diff is shorter than the whole".repeat(9).replaceAll(" ", "-");
  const commits = [
    [{ put: { pad, "a/b": { "~": [1, 2, 3] }, x: 1 } }],
    [{ put: { pad, x: 1, "a/b": { "~": [0, 1, 3, 4] } } }],
    [{ patch: { y: { pad, p: 1, q: 2 } } }, { patch: { y: { p: null, q: 3 } } }, { patch: { x: null } }],
    [{ patch: { y: { pad: null, q: null } } }],
    [{ patch: { e: {} } }, { patch: { e: { pad } } }, { patch: { e: { pad: null } } }],
    [{ patch: { y: { r: 1 } } }, { patch: { y: null } }],
    [{ delete: true }, { put: [pad, { k: 1 }, { k: 2 }] }],
    [{ put: [{ k: 0 }, pad, { k: 2, l: 3 }] }],
    [{ put: null }],
    [{ put: null }],
  ];
  await open("");
  for (const writes of commits) {
    const at = await logd.commit(...writes.map((write) => ({ path: "/shapes", ...write })));
    await moveTo(page, `#/docs/shapes?at=${at}`);
    assert.equal(await shown(page), await logd.send("GET", "/v1/docs/shapes"), JSON.stringify(writes));
  }
});

inBrowser("a long history and a long document are shown in parts", logd, async (page, open) => {
  const first = await logd.commit({ path: "/long", put: { items: range(5000), n: 0, text: "x".repeat(3000) } });
  for (let left = 30; left > 0; left--) await logd.commit({ path: "/long", patch: { n: { $inc: 1 } } });
  await open(`#/docs/long?at=${first + 15}`);
  await shows(page, "ins", ['"n": 15,']);
  await shows(page, ".history .note", ["There are newer versions.", "There are older versions."]);
  await button(page, "4,993 more unchanged lines").click();
  await button(page, "4,493 more unchanged lines").waitFor();
  await button(page, "… 1,002 more characters").click();
  await shows(page, ".string >> nth=-1", [`"${"x".repeat(3000)}"`]);
});

inBrowser("a patch is written, or shows the clause that failed", logd, async (page, open) => {
  await open("#/docs/purse");
  await apply(page, "", '{"status": "active", "balance": 40.00}');
  await apply(page, "status: active\nbalance: !gte 30", "balance: !inc -30");
  await shows(page, "ins", ['"balance": 10.00']);
  await page.getByLabel("Patch", { exact: true }).press("Control+Enter");
  await shows(page, ".problem dd", ["/balance", '{"$gte": 30}', "10.00"]);
  await shows(page, "mark", ['"balance": 10.00']);
  await apply(page, '{"owner": "alice"}', "{}");
  await shows(page, ".problem dd", ["/owner", '"alice"', "nothing"]);
  await apply(page, "", '{"status": tru}');
  assert.match(await page.textContent(".patch .problem"), /The patch is not JSON/);
  assert.equal(await logd.send("GET", "/v1/docs/purse"), '{"status":"active","balance":10.00}');
});

inBrowser("a patch can be pinned to the version shown, and outlasts a look elsewhere", logd, async (page, open) => {
  const seen = await logd.commit({ path: "/pinned", put: { n: 1 } });
  await open("#/docs/pinned");
  await logd.commit({ path: "/pinned", put: { n: 2 } });
  await page.getByLabel("Only if the version shown").check();
  await apply(page, "", "n: 3");
  await shows(page, ".problem dd", [String(seen), String(seen + 1)]);
  await button(page, "Older").click();
  await shows(page, "ins", []);
  await button(page, "Latest").click();
  await shows(page, "ins", ['"n": 2']);
  await button(page, "Apply").click();
  await shows(page, "ins", ['"n": 3']);
});

inBrowser("a patch whose answer was lost counts once", logd, async (page, open) => {
  await open("#/docs/once");
  await page.route("**/v1/docs/once", (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await apply(page, "", "n: !inc 1");
  await shows(page, ".problem h3 code", ["no_answer"]);
  await button(page, "Apply").click();
  await page.waitForSelector(".success");
  assert.equal(await logd.send("GET", "/v1/docs/once"), '{"n":1}');
});

inBrowser("a likely mistake shows its warning", logd, async (page, open) => {
  await open("#/docs/warned");
  await apply(page, "", "tags: !pull [a]");
  assert.match(await page.textContent(".warning"), /\$pull with a list/);
});

inBrowser("a pattern too long for a URL is searched for, digits and all", logd, async (page, open) => {
  await logd.send("PUT", "/v1/docs/long/a", "9007199254740993");
  await logd.send("PUT", "/v1/docs/long/b", "9007199254740992");
  const match = `{"$in": [${"0,".repeat(20_000)}9007199254740993]}`;
  await open(`#/docs/long/?match=${encodeURIComponent(match)}`);
  await shows(page, ".row .path", ["a"]);
  await open(`#/docs/long/?match=${encodeURIComponent(`${match},"prefix":"/"`)}`);
  await shows(page, ".problem h3 code", ["invalid_match"]);
});

inBrowser("the keyboard reaches every page", logd, async (page, open) => {
  await logd.commit({ path: "/keys/a", put: 1 }, { path: "/keys/b", put: 2 });
  await open("#/docs/");
  for (const [keys, heading] of [
    [["l"], "Log"],
    [["s"], "Streams"],
    [["t"], "Open transactions"],
    [["d"], "Documents"],
    [["/", ..."keys/", "Enter"], "/keys/"],
    [["j", "j", "k", "j", "Enter"], "/keys/b"],
    [["w", "l", "Escape", "u"], "/keys/"],
  ]) {
    for (const key of keys) await page.keyboard.press(key);
    await shows(page, "h1", [heading]);
  }
  await page.keyboard.press("?");
  await page.getByText("Up one level").waitFor();
});

inBrowser("a bad address says what is wrong", logd, async (page, open) => {
  for (const [hash, message] of [
    ["#/nowhere", /no such page/],
    ["#/docs/%zz", /malformed/],
    ["#/docs/../status", /invalid_path/],
    ["#/docs/a//b", /invalid_path/],
    ["#/docs/a?at=999999", /There is no commit 999999/],
  ]) {
    await open(hash);
    assert.match(await page.textContent("main .problem"), message);
  }
});

inBrowser("compacted history is said to be gone", logd, async (page, open) => {
  const first = await logd.commit({ path: "/old", put: { n: 1 } });
  await logd.commit({ path: "/old", put: { n: 2 } });
  const kept = await logd.commit({ path: "/new", put: {} });
  await logd.send("POST", `/v1/compact?before=${kept}`);
  const gone = [`History before commit ${kept} was compacted.`];
  await open(`#/docs/old?at=${first}`);
  await shows(page, ".problem h3 code", ["compacted"]);
  await button(page, "Show the latest").click();
  await shows(page, ".history .note", gone);
  assert.equal(await shown(page), '{"n":2}');
  await open("#/log");
  await button(page, "Older").click();
  await shows(page, ".note", gone);
});
