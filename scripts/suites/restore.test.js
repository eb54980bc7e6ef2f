import { stream } from "@durable-streams/client";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { expect, onTestFinished, test } from "vitest";

const logd = process.env.LOGD;

async function serve(data, port = "0") {
  const daemon = spawn(logd, ["serve", "--data", data, "--port", port], { stdio: ["ignore", "pipe", "inherit"] });
  onTestFinished(() => daemon.kill());
  const [line] = await once(daemon.stdout, "data");
  const url = new URL(/http:[^,]*/.exec(line)[0]);
  const send = (method, body) =>
    fetch(`${url}v1/stream/s`, { method, body, headers: { "Content-Type": "application/json" } });
  return { url, send, stop: () => daemon.kill("SIGKILL") && once(daemon, "exit") };
}

test.runIf(logd)("a reader that had come further than a restored backup fails, and says why", async () => {
  const first = await serve("first");
  await first.send("PUT", '["kept"]');
  execFileSync(logd, ["backup", "--url", first.url.origin, "backup"]);
  await first.send("POST", '["lost"]');
  const response = await stream({ url: `${first.url}v1/stream/s`, live: "long-poll" });
  const ended = response.closed.catch((failure) => failure);
  const reader = response.jsonStream().getReader();
  expect([(await reader.read()).value, (await reader.read()).value]).toEqual(["kept", "lost"]);
  const next = reader.read().catch((failure) => failure);

  await first.stop();
  const unseen = await serve("backup");
  await unseen.send("POST", '["in its place", "past it"]');
  await unseen.stop();
  await serve("backup", first.url.port);

  expect(String(await next)).toMatch(/409.*restored/s);
  expect((await ended).status).toBe(409);
});
