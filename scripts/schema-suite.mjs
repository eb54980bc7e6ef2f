// The client of scripts/schema-suite: node schema-suite.mjs TESTS URL
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

const [tests, url] = process.argv.slice(2);
const DRAFTS = { "draft2020-12": {}, draft7: { $schema: "http://json-schema.org/draft-07/schema#" } };

// JSON.parse rounds numbers, so each travels as a marked string, and is sent with the digits that it had.
const MARK = "number as written:";
const parse = (text) =>
  JSON.parse(text.replace(/"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g, (token) => (token[0] === '"' ? token : `"${MARK}${token}"`)));
const stringify = (value) => JSON.stringify(value).replace(new RegExp(`"${MARK}([^"]*)"`, "g"), "$1");

async function put(path, value) {
  const response = await fetch(url + path, {
    method: "PUT",
    headers: { "Content-Type": "application/json" },
    body: stringify(value),
  });
  const text = await response.text();
  if (response.ok) return { outcome: "accepted" };
  const problem = JSON.parse(text);
  return { outcome: `${response.status} ${problem.code}`, detail: problem.detail };
}

let prefixes = 0;

async function runGroup(file, group, declaration, tally) {
  const prefix = `/suite/${prefixes++}/`;
  // A boolean schema has no place for $schema, and means the same in both drafts.
  const schema = typeof group.schema === "boolean" ? group.schema : { ...declaration, ...group.schema };
  const rules = await put(`/v1/rules${prefix}`, { schema });
  if (rules.outcome === "400 invalid_rules") {
    const reason = rules.detail.replace(/"[^"]*"/g, '"…"');
    tally.refused.set(reason, (tally.refused.get(reason) ?? 0) + group.tests.length);
    return;
  }
  for (const [index, test] of group.tests.entries()) {
    const answer = rules.outcome === "accepted" ? await put(`/v1/docs${prefix}${index}`, test.data) : null;
    if (answer?.outcome === (test.valid ? "accepted" : "422 rule_failed")) {
      tally.right++;
    } else {
      tally.wrong++;
      const got = answer ? JSON.stringify(answer) : `for the rules, ${JSON.stringify(rules)}`;
      console.log(`WRONG ${file}: ${group.description}: ${test.description}: ${got}`);
    }
  }
}

for (const [draft, declaration] of Object.entries(DRAFTS)) {
  const tally = { right: 0, wrong: 0, refused: new Map() };
  // The optional cases are in a directory below.
  for (const name of readdirSync(join(tests, draft)).filter((each) => each.endsWith(".json"))) {
    for (const group of parse(readFileSync(join(tests, draft, name), "utf8"))) {
      await runGroup(`${draft}/${name}`, group, declaration, tally);
    }
  }
  const refused = [...tally.refused.values()].reduce((sum, count) => sum + count, 0);
  console.log(`${draft}: ${tally.right} right, ${refused} refused as invalid_rules, ${tally.wrong} wrong`);
  for (const [reason, count] of tally.refused) console.log(`${String(count).padStart(6)}  ${reason}`);
  if (tally.wrong > 0 || tally.right === 0) process.exitCode = 1;
}
