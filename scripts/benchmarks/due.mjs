// node due.mjs URL PREFIX COUNT LEAD_MS gives the documents PREFIX0 and on a deadline LEAD_MS from now, and reads while
// it passes. A document that is seen late, or missed early, is fatal. It prints the ms between the first deadline and the
// last, the ms from the last to the last delete, the slowest answer in ms to other requests and to the readers, and how
// many reads began between the first deadline and the last delete.
import assert from "node:assert";
import { setTimeout as sleep } from "node:timers/promises";
import { json, send } from "./client.mjs";

const prefix = process.argv[3];
const [count, leadMillis] = process.argv.slice(4).map(Number);
const any = (bound) => Math.floor(Math.random() * bound);

const deadlines = [];
for (const target = Date.now() + leadMillis; deadlines.length < count; ) {
  const ttl = target - Date.now();
  assert(ttl > 1000, "The deadlines were not set in time");
  const length = Math.min(1000, count - deadlines.length);
  const writes = Array.from({ length }, (_, i) => ({ path: prefix + (deadlines.length + i), ttl: `${ttl}ms` }));
  deadlines.push(...(await json("POST", "/v1/commit", { writes })).writes.map((write) => Date.parse(write.expires)));
}
const first = deadlines.reduce((a, b) => Math.min(a, b));
const last = deadlines.reduce((a, b) => Math.max(a, b));
const before = await json("GET", "/v1/status");
await sleep(first - 1000 - Date.now());

let over = false;
let otherWrites = 0;
const readsBegun = [];

async function readOne() {
  const number = any(count);
  const begun = Date.now();
  const { status } = await send("GET", `/v1/docs${prefix}${number}`, undefined, [200, 404]);
  assert(status === 404 || begun <= deadlines[number], `${prefix}${number} was seen late`);
  assert(status === 200 || Date.now() >= deadlines[number], `${prefix}${number} went early`);
  readsBegun.push(begun);
}

async function readSelection(parameters) {
  const begun = Date.now();
  for (const { path } of (await json("POST", "/v1/find", { prefix, limit: 10, ...parameters })).docs) {
    assert(begun <= deadlines[path.slice(prefix.length)], `${path} was listed late`);
  }
  readsBegun.push(begun);
}

async function writeOther() {
  await send("PATCH", `/v1/docs/lasting/${any(count)}`, { patch: { balance: { $inc: 1 } } });
  otherWrites++;
}

/** Repeats a request until the deletes are done, and returns its slowest answer. */
async function slowestOf(request) {
  let slowest = 0;
  while (!over) {
    const begun = performance.now();
    await request();
    slowest = Math.max(slowest, performance.now() - begun);
    await sleep(2);
  }
  return slowest;
}

/** Reading the log takes the daemon's time, so that waits until txSeq shows enough writes. */
async function timeOfLastDelete() {
  while ((await json("GET", "/v1/status")).txSeq - before.txSeq - otherWrites < count) {
    assert(Date.now() < last + 300_000, "The deletes took over five minutes");
    await sleep(100);
  }
  over = true;
  let time;
  for (let deleted = 0, after = before.commit; deleted < count; ) {
    const page = await json("GET", `/v1/log?prefix=${prefix}&after=${after}&wait=30`);
    assert(page.commits.length > 0 || page.more, `Only ${deleted} were deleted`);
    for (const commit of page.commits) {
      deleted += commit.entries.filter((entry) => entry.expired).length;
      time = Date.parse(commit.time);
    }
    after = page.next;
  }
  return time;
}

const slowestAmong = async (...requests) => Math.max(...(await Promise.all(requests.map(slowestOf))));
const [done, others, readers] = await Promise.all([
  timeOfLastDelete(),
  slowestAmong(writeOther, () => send("GET", `/v1/docs/lasting/${any(count)}`)),
  slowestAmong(readOne, () => readSelection({ match: { team: any(count / 10) } }), () => readSelection({})),
]);
const reads = readsBegun.filter((begun) => begun > first && begun <= done).length;
console.log(last - first, done - last, Math.round(others), Math.round(readers), reads);
process.exit();
