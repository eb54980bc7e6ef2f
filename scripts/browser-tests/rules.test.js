import assert from "node:assert/strict";
import {
  button,
  cancel,
  CONFIRM,
  confirm,
  filter,
  inBrowser,
  previewPatch,
  previewRules,
  says,
  screenshot,
  shows,
  startLogd,
} from "./harness.js";

const logd = await startLogd();
const editor = (page) => page.getByLabel("JSON or YAML");
const STATE = ".rules header .aside";

async function save(page, text, outcome) {
  await previewRules(page, text);
  await confirm(page, outcome);
}

inBrowser("rules are written as YAML or JSON, keep their digits, and are deleted", logd, async (page, open) => {
  await open("#/rules/plain/");
  await save(page, "match: {n: !lte 9007199254740993}");
  assert.equal(await logd.send("GET", "/v1/rules/plain/"), '{"match":{"n":{"$lte":9007199254740993}}}');
  await shows(page, STATE, ["In force"]);
  assert.equal(await editor(page).inputValue(), '{\n  "match": {"n": {"$lte": 9007199254740993}}\n}');
  for (const [text, reason] of [
    ['{"match": {"n": tru}}', /not JSON/],
    ["match: {credit:!gte 0}", /space after the colon/],
  ]) {
    await previewRules(page, text);
    await says(page, "#review .problem", reason);
    await shows(page, CONFIRM, []);
    await cancel(page);
  }
  await save(page, "indices: {}", "Not written");
  await shows(page, ".problem h3 code", ["invalid_rules"]);
  await save(page, '{"match": {"n": 1.50}}');
  assert.equal(await logd.send("GET", "/v1/rules/plain/"), '{"match":{"n":1.50}}');
  await open("#/rules/plain/deep/");
  await shows(page, ".others .row > *", ["/plain/", "applies here too"]);
  await button(page, "/plain/").click();
  await shows(page, STATE, ["In force"]);
  await button(page, "Delete").click();
  await confirm(page);
  await shows(page, STATE, ["None"]);
  assert.equal(await logd.send("GET", "/v1/rules"), '{"rules":[]}');
});

inBrowser("a refusal lists the documents to mend, and outlasts the mending", logd, async (page, open) => {
  await logd.commit(
    { path: "/users/1", put: { email: "a", credit: 1, name: "Ann" } },
    { path: "/users/2", put: { email: "a", credit: -3 } },
  );
  await open("#/rules/users/");
  await save(page, "indexes: {email: {fields: [/email], unique: true}}", "Not written");
  await shows(page, ".problem .entry > *", ["/users/2", 'has the same value in the index email as /users/1: "a"']);
  await save(page, "schema: {required: [name]}", "Not written");
  await says(page, ".problem .entry", /^\/users\/2.*required: .*name/);
  await save(page, "match: {credit: !gte 0}", "Not written");
  await shows(page, ".problem .entry > *", ["/users/2", '/credit is -3, expected {"$gte": 0}']);
  await button(page, "/users/2").click();
  await previewPatch(page, "credit: 0");
  await confirm(page);
  await page.goBack();
  await page.reload();
  await shows(page, `${STATE}, .problem .entry > a`, ["None, and your edits are not saved", "/users/2"]);
  await save(page);
  assert.equal(await logd.send("GET", "/v1/rules/users/"), '{"match":{"credit":{"$gte":0}}}');
});

inBrowser("a patch that takes a unique value links to its holder", logd, async (page, open) => {
  await logd.send("PUT", "/v1/rules/mail/", { indexes: { to: { fields: ["/to"], unique: true } } });
  await logd.commit({ path: "/mail/1", put: { to: "ann" } });
  await open("#/docs/mail/2");
  await previewPatch(page, "to: ann");
  await confirm(page, "Not written");
  await shows(page, ".outcome .entry a", ["/mail/2", "/mail/1"]);
});

inBrowser("a patch that breaks a total says which, and for which group", logd, async (page, open) => {
  await logd.send("PUT", "/v1/rules/ledger/", { totals: { balanced: { group: ["/txn"], sum: { "/amount": 0 } } } });
  await open("#/docs/ledger/1");
  await previewPatch(page, "{txn: 7, amount: 5}");
  await confirm(page, "Not written");
  await shows(page, ".outcome .entry > span", ["the total balanced of [7] is 5, expected 0"]);
});

inBrowser("the page follows the rules, keeps edits, and shows earlier rules", logd, async (page, open) => {
  const put = async (theirs) => JSON.parse(await logd.send("PUT", "/v1/rules/shared/", { match: { theirs } })).commit;
  await open("#/rules/shared/");
  const first = await put(1);
  await shows(page, STATE, ["In force"]);
  assert.match(await editor(page).inputValue(), /"theirs": 1/);
  await editor(page).fill("match: {mine: 1}");
  const second = await put(2);
  await shows(page, ".rules .past", ["Changed since you began"]);
  await previewRules(page);
  await shows(page, ".news :is(del, ins)", ['"match": {"theirs": 1}', '"match": {"theirs": 2}']);
  await screenshot(page, "rules-conflict");
  await cancel(page);
  await button(page, "Discard edits").click();
  assert.match(await editor(page).inputValue(), /"theirs": 2/);
  await filter(page, { "As of": String(first) });
  await says(page, "[aria-label='Earlier rules']", /Changed since.*"theirs": 1/s);
  await open(`#/commit/${second}`);
  await button(page, "/shared/").click();
  await shows(page, "main :is(del, ins)", ['"match": {"theirs": 1}', '"match": {"theirs": 2}']);
});

inBrowser("a template is shown where it holds, and an edit keeps all parts of the rules", logd, async (page, open) => {
  const rules = { template: true, match: { n: 1 }, retain: "30d" };
  await logd.send("PUT", "/v1/rules/ws/*/users/", rules);
  await logd.send("PUT", "/v1/rules/ws/", { depth: 1, match: {} });
  await open("#/rules/ws/7/other/");
  await shows(page, ".others .note", ["None."]);
  await open("#/rules/ws/7/users/old/");
  await shows(page, ".others .row > *", ["/ws/*/users/", "template", "applies here too"]);
  await button(page, "/ws/*/users/").click();
  await shows(page, STATE, ["In force"]);
  await save(page, (await editor(page).inputValue()).replace('"n": 1', '"n": 2'));
  assert.deepEqual(await logd.read("/v1/rules/ws/*/users/"), { ...rules, match: { n: 2 } });
});

// A real build that lasts long enough to be seen on any machine would take too many documents.
inBrowser("a build shows its progress", logd, async (page, open) => {
  let building = { prefix: "/big/", documents: 12_000, phase: "reading" };
  const status = await logd.read("/v1/status");
  await page.route("**/v1/status", (route) => route.fulfill({ json: { ...status, building } }));
  await open("#/rules/big/");
  await shows(page, ".build", ["Building the rules of /big/: reading, 12,000 documents read."]);
  building = { prefix: "/other/", documents: 1, phase: "sorting" };
  await shows(page, ".build", ["Building the rules of /other/: sorting, 1 document read. Builds run one at a time."]);
  building = undefined;
  await shows(page, ".build", []);
});
