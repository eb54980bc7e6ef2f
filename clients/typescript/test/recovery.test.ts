import assert from "node:assert/strict";
import { test } from "node:test";
import { Logd, TimelineError } from "logd-client";
import { Daemon } from "./daemon.js";
import { all, pathsOf, reader } from "./iteration.js";

const daemon = await new Daemon().start();

test("watchers and a write outlast a crash, and a new client fails at once", async (context) => {
  const logd = new Logd(daemon.url);
  const { commit } = await logd.put("/crash/a", 1);
  const nextCommit = reader(context, (signal) => logd.log({ follow: true, signal }));
  const nextStep = reader(context, (signal) => logd.watch("/crash/", { signal }));
  assert.deepEqual([(await nextCommit()).commit, (await nextStep()).commit], [commit, commit]);
  const watched = Promise.all([nextCommit(), nextStep()]);

  await daemon.kill();
  const written = logd.put("/crash/b", 2);
  await assert.rejects(new Logd(daemon.url, { onRetry: () => assert.fail() }).put("/crash/c", 3), {
    code: "unavailable",
  });
  await daemon.start();

  const [logged, step] = await watched;
  assert.deepEqual([(await written).commit, logged.commit], [commit + 1, commit + 1]);
  assert.deepEqual(
    [step.reset, pathsOf(step.set), pathsOf(step.docs)],
    [false, ["/crash/b"], ["/crash/a", "/crash/b"]],
  );
});

test("a restore stops a log watch and old positions, and resets a live selection", async (context) => {
  const logd = new Logd(daemon.url);
  const forkedAt = (await logd.put("/restore/kept", 1)).commit;
  await daemon.backUp();
  const seq = (await logd.put("/restore/lost", 1)).commit;
  const nextCommit = reader(context, (signal) => logd.log({ after: forkedAt, follow: true, signal }));
  const nextStep = reader(context, (signal) => logd.watch("/restore/", { signal }));
  assert.deepEqual([(await nextCommit()).commit, (await nextStep()).docs.length], [seq, 2]);
  const stopped = assert.rejects(nextCommit(), { name: "TimelineError", forkedAt });
  const reset = nextStep();

  await daemon.restore();
  await stopped;
  const step = await reset;
  assert.deepEqual([step.reset, pathsOf(step.docs)], [true, ["/restore/kept"]]);

  // The same path gets the same seq again, so only the timeline tells the two writes apart.
  assert.equal((await logd.put("/restore/lost", "another")).commit, seq);
  assert.deepEqual(pathsOf((await nextStep()).set), ["/restore/lost"]);
  for (const stale of [
    () => logd.put("/restore/lost", 2, { ifSeq: seq }),
    () => logd.put("/restore/x", 2, { unless: [{ query: [{ prefix: "/restore/" }], after: seq }] }),
    () => logd.get("/restore/lost", { at: seq }),
    () => logd.undo({ first: seq }),
    () =>
      logd.run((tx) => {
        tx.put("/restore/lost", 2, { ifSeq: seq });
      }),
    () => all(new Logd(daemon.url, { timeline: logd.timeline }).log({ after: seq })),
  ]) {
    await assert.rejects(stale, TimelineError);
  }

  await logd.run(async (tx) => {
    tx.put("/restore/copy", (await tx.get("/restore/lost"))?.doc);
  });
  assert.equal((await logd.get("/restore/copy"))?.doc, "another");
  await new Logd(daemon.url).put("/restore/lost", 2, { ifSeq: seq });
});
