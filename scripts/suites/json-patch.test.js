import { createRequire } from "node:module";
import { expect, test } from "vitest";

const load = createRequire(import.meta.url);

for (const file of ["tests.json", "spec_tests.json"]) {
  load(`json-patch-test-suite/${file}`).forEach((example, index) => {
    // The suite switches off its cases with duplicate keys, which no longer have them once they are parsed.
    if (example.disabled && example.error) return;

    test(`${file} ${index}: ${example.comment ?? example.error ?? ""}`, async () => {
      const url = `${process.env.LOGD_URL}/v1/docs/json-patch/${file}/${index}`;
      expect((await fetch(url, { method: "PUT", body: JSON.stringify(example.doc) })).ok).toBe(true);

      const patched = await fetch(url, {
        method: "PATCH",
        headers: { "Content-Type": "application/json-patch+json" },
        body: JSON.stringify(example.patch),
      });

      expect(example.error ? [400, 409, 422] : [200]).toContain(patched.status);
      const changes = !example.error && "expected" in example;
      expect(await (await fetch(url)).json()).toEqual(changes ? example.expected : example.doc);
    });
  });
}
