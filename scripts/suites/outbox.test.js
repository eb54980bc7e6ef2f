import { stream } from "@durable-streams/client";
import { expect, test } from "vitest";

const url = process.env.LOGD_URL;

async function placeOrder(outbox, number) {
  const writes = [
    { path: `${outbox}/orders/${number}`, put: { status: "placed" } },
    { stream: outbox, append: { placed: number }, type: "Placed" },
  ];
  expect((await fetch(`${url}/v1/commit`, { method: "POST", body: JSON.stringify({ writes }) })).status).toBe(200);
}

test.each(["long-poll", "sse"])("the protocol's client follows an outbox by %s", async (live) => {
  const outbox = `/outbox-${live}`;
  const seen = [];
  await placeOrder(outbox, 1);

  const following = await stream({ url: `${url}/v1/stream${outbox}`, offset: "-1", live });
  const stop = following.subscribeJson((batch) => void seen.push(...batch.items));
  for (const number of [2, 3, 4]) {
    await expect.poll(() => seen.length, { timeout: 4000 }).toBe(number - 1);
    await placeOrder(outbox, number);
  }

  await expect.poll(() => seen, { timeout: 4000 }).toEqual([1, 2, 3, 4].map((placed) => ({ placed })));
  stop();
});
