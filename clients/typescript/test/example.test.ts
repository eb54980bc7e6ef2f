import assert from "node:assert/strict";
import { test } from "node:test";
import { openPage } from "./chromium.js";

test("examples/jobs welcomes each address once, and shows that live", async () => {
  const page = await openPage();
  await page.goto(
    process.env.EXAMPLE_URL ?? assert.fail("EXAMPLE_URL must name the example; scripts/typescript sets it"),
  );
  const signUp = async (email: string) => {
    await page.getByLabel("E-mail").fill(email);
    await page.getByRole("button").click();
  };
  await signUp("ann@example.com");
  await page.getByText(/ann@example.com: sent by worker \d/).waitFor();
  await signUp("Ann@example.com");
  await page.getByText("ann@example.com is taken").waitFor();
  assert.equal(await page.getByRole("listitem").count(), 1);
});
