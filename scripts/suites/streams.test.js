import { runConformanceTests } from "@durable-streams/server-conformance-tests";

runConformanceTests({ baseUrl: process.env.LOGD_URL, longPollTimeoutMs: 5000 });
