// Uses the types that openapi-typescript makes of meta/openapi.yaml as a person would: without a cast or a narrowing.
import assert from "node:assert/strict";
import createClient from "openapi-fetch";
import type { components, paths } from "./openapi.js";

const api = createClient<paths>({ baseUrl: process.env.LOGD_URL });

const committed = await api.POST("/v1/commit", {
  body: {
    writes: [
      { path: "/typed/a", put: 1 },
      { stream: "/typed", append: 1 },
    ],
    unless: [{ query: [{ prefix: "/typed/" }] }],
  },
});
assert.equal(committed.data?.writes?.[0].path, "/typed/a");

const listing = await api.GET("/v1/docs/{prefix}/", { params: { path: { prefix: "/typed" } } });
assert.equal(listing.data?.docs[0].seq, committed.data.commit);

const log = await api.GET("/v1/log", { params: { query: { stream: "/typed" } } });
assert.equal(log.data?.commits[0].entries[0].stream, "/typed");

const rules = await api.PUT("/v1/rules/{prefix}/", {
  params: { path: { prefix: "/typed" } },
  body: { indexes: { n: { fields: ["/n"] } } },
});
assert.equal(rules.data?.commit, log.data.next + 1);

const refused = await api.POST("/v1/undo", { params: { query: { timeline: "another" } }, body: { first: 1 } });
assert.equal(refused.error?.code, "timeline_changed");

export const wrongWrites: components["schemas"]["Write"][] = [
  // @ts-expect-error No target.
  { put: 1 },
  // @ts-expect-error Two targets.
  { path: "/a", stream: "/a", put: 1 },
];
