import assert from "node:assert/strict";
import { button, inBrowser, shows, startLogd } from "./harness.js";

const logd = await startLogd();
const editor = (page) => page.getByLabel("JSON or YAML");

async function save(page, text) {
  if (text) await editor(page).fill(text);
  await button(page, "Save").click();
  await page.waitForSelector(".rules:has(.success, .problem) .primary:enabled");
}

inBrowser("rules are written as YAML or JSON, keep their digits, and are deleted", logd, async (page, open) => {
  await open("#/rules/plain/");
  await save(page, "match: {n: !lte 9007199254740993}");
  assert.equal(await logd.send("GET", "/v1/rules/plain/"), '{"match":{"n":{"$lte":9007199254740993}}}');
  assert.equal(await editor(page).inputValue(), '{\n  "match": {"n": {"$lte": 9007199254740993}}\n}');
  await save(page, '{"match": {"n": tru}}');
  assert.match(await page.textContent(".rules .problem"), /not JSON/);
  await save(page, "indices: {}");
  await shows(page, ".problem h3 code", ["invalid_rules"]);
  await save(page, '{"match": {"n": 1.50}}');
  assert.equal(await logd.send("GET", "/v1/rules/plain/"), '{"match":{"n":1.50}}');
  await open("#/rules/plain/deep/");
  await shows(page, ".beside .row > *", ["/plain/", "applies here too"]);
  await button(page, "/plain/").click();
  await button(page, "Delete").click();
  await button(page, "Delete the rules").click();
  await shows(page, ".rules .aside", ["None"]);
  assert.equal(await logd.send("GET", "/v1/rules"), '{"rules":[]}');
});

inBrowser("a refusal lists the documents to mend, and outlasts the mending", logd, async (page, open) => {
  await logd.commit(
    { path: "/users/1", put: { email: "a", credit: 1, name: "Ann" } },
    { path: "/users/2", put: { email: "a", credit: -3 } },
  );
  await open("#/rules/users/");
  await save(page, "indexes: {email: {fields: [/email], unique: true}}");
  await shows(page, ".problem .entry > *", ["/users/2", "has the same email as /users/1"]);
  await save(page, "schema: {required: [name]}");
  await shows(page, ".problem .entry > *", ["/users/2", "the document fails required"]);
  await save(page, "match: {credit: !gte 0}");
  await shows(page, ".problem .entry > *", ["/users/2", '/credit is -3, expected {"$gte": 0}']);
  await button(page, "/users/2").click();
  await page.getByLabel("Patch", { exact: true }).fill("credit: 0");
  await button(page, "Apply").click();
  await page.waitForSelector(".success");
  await page.goBack();
  await shows(page, ".rules .aside, .problem .entry > a", ["Edited", "/users/2"]);
  await save(page);
  assert.equal(await logd.send("GET", "/v1/rules/users/"), '{"match":{"credit":{"$gte":0}}}');
});

inBrowser("someone else's rules are not overwritten or deleted unseen", logd, async (page, open) => {
  await open("#/rules/shared/");
  for (const theirs of [1, 2]) {
    await logd.send("PUT", "/v1/rules/shared/", { match: { theirs } });
    await save(page, "match: {mine: 1}");
    await shows(page, ".problem pre", [`{ "match": {"theirs": ${theirs}} }`]);
    await button(page, "Go on with my text").click();
    await save(page);
    assert.equal(await logd.send("GET", "/v1/rules/shared/"), '{"match":{"mine":1}}');
  }
  await logd.send("PUT", "/v1/rules/shared/", { match: { theirs: 3 } });
  await button(page, "Delete").click();
  await button(page, "Delete the rules").click();
  await shows(page, ".problem h3 code", ["precondition_failed"]);
  await editor(page).fill("never mind");
  await button(page, "Discard edits").click();
  await shows(page, ".rules .aside", ["In force"]);
  assert.match(await editor(page).inputValue(), /"theirs": 3/);
});

inBrowser("rules whose answer was lost can be saved again", logd, async (page, open) => {
  await open("#/rules/lost/");
  await page.route("**/v1/rules/lost/", (route) => route.fetch().then(() => route.abort()), { times: 1 });
  await save(page, "match: {n: 1}");
  await shows(page, ".problem h3 code", ["no_answer"]);
  const { commit } = JSON.parse(await logd.send("GET", "/v1/status"));
  await save(page);
  await shows(page, ".success", [`In force since commit ${commit}.`]);
});

// A real build that lasts long enough to be seen on any machine would take too many documents.
inBrowser("a build shows its progress", logd, async (page, open) => {
  let building = { prefix: "/big/", documents: 12_000, phase: "reading" };
  const status = JSON.parse(await logd.send("GET", "/v1/status"));
  await page.route("**/v1/status", (route) => route.fulfill({ json: { ...status, building } }));
  await open("#/rules/big/");
  await shows(page, ".build", ["Building the rules of /big/: reading, 12,000 documents read."]);
  building = { prefix: "/other/", documents: 1, phase: "sorting" };
  await shows(page, ".build", ["Building the rules of /other/: sorting, 1 document read. Builds run one at a time."]);
  building = undefined;
  await shows(page, ".build", [""]);
});
