// node arrival.mjs URL SECONDS prints the p50 and p99, in ms, from sending a change to its arrival in a live selection.
import { once } from "node:events";
import http from "node:http";
import { createInterface } from "node:readline";
import { send, url } from "./client.mjs";

const watch = http.get(`${url}/v1/docs/users/?watch=true&match=${encodeURIComponent('{"team":"watched"}')}`);
const [events] = await once(watch, "response");
const lines = createInterface({ input: events })[Symbol.asyncIterator]();

async function arrivalOf(text) {
  while (!(await lines.next()).value.includes(text));
  return performance.now();
}

await arrivalOf('"reset"');
const delays = [];
for (const end = performance.now() + 1000 * process.argv[3]; performance.now() < end; ) {
  const sent = performance.now();
  const mark = `change ${process.pid}-${delays.length}`;
  const [arrived] = await Promise.all([arrivalOf(mark), send("PUT", "/v1/docs/users/watched", { team: "watched", mark })]);
  delays.push(arrived - sent);
}
delays.sort((a, b) => a - b);
console.log([0.5, 0.99].map((share) => delays[Math.floor(delays.length * share)].toFixed(3)).join(" "));
process.exit();
