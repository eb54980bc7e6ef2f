package dev.logd.server.process;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.server.harness.Http;
import dev.logd.server.harness.Logd;
import dev.logd.server.harness.Raw;
import dev.logd.server.harness.Watch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Starting, and stopping cleanly. */
class RestartIT {
    private static final List<String> READS = List.of("/v1/docs/", "/v1/docs/a?at=1", "/v1/log", "/v1/stream/s");

    @TempDir
    Path folder;

    @Test
    void readsAndOpenTransactionsAreTheSameAfterSigterm() throws IOException {
        List<String> before;
        String tx;
        String status;
        String conflicting;
        try (Logd logd = Logd.serve(folder)) {
            Http http = logd.http();
            http.put("/v1/docs/a", "{\"z\":600.00,\"a\":[9007199254740993,1E+2,-0.0],\"é\":\"\\u0000😀\\ud800\"}")
                    .expect(201);
            String tag = http.put("/v1/docs/a", "{\"a\":[1e2],\"z\":600.0}").header("ETag");
            http.post(
                            "/v1/commit",
                            "{\"writes\":[{\"stream\":\"/s\",\"append\":1.50},{\"path\":\"/A/con.diff\",\"put\":1}]}")
                    .expect(200);
            tx = http.begin();
            http.patch("/v1/docs/a?tx=" + tx, "{\"match\":{\"z\":600},\"patch\":{\"z\":{\"$inc\":1}}}", "If-Match", tag)
                    .expect(202);
            http.patch("/v1/docs/b?tx=" + tx, "{\"$inc\":1}", "Content-Type", "application/merge-patch+json")
                    .expect(202);
            conflicting = http.begin();
            http.get("/v1/docs/a?tx=" + conflicting).expect(200);
            http.put("/v1/docs/c?tx=" + conflicting, "1").expect(202);
            status = http.get("/v1/tx/" + tx).text();
            before = READS.stream().map(url -> http.get(url).expect(200).text()).toList();
            assertThat(logd.stop()).isZero();
        }
        try (Logd logd = Logd.serve(folder)) {
            Http http = logd.http();
            assertThat(READS.stream().map(url -> http.get(url).text())).isEqualTo(before);
            assertThat(http.get("/v1/tx/" + tx).text()).isEqualTo(status);
            http.post("/v1/tx/" + tx + "/commit", "").expect(200);
            assertThat(http.get("/v1/docs/a").text()).isEqualTo("{\"a\":[1e2],\"z\":601.0}");
            assertThat(http.get("/v1/docs/b").text()).isEqualTo("{\"$inc\":1}");
            http.post("/v1/tx/" + conflicting + "/commit", "").expect(409, "read_conflict");
        }
    }

    @Test
    void sigtermEndsWatchesInGoodOrder() throws Exception {
        try (Logd logd = Logd.serve(folder, "--long-poll-timeout", "1h", "--heartbeat", "1h")) {
            Http http = logd.http();
            http.put("/v1/stream/s", "").expect(201);
            try (Watch log = new Watch(http, "/v1/log?after=1");
                    Watch stream = new Watch(http, "/v1/stream/s?offset=now&live=sse");
                    Raw wait = new Raw(http).start("GET /v1/log?after=1&wait=300");
                    Raw poll = new Raw(http).start("GET /v1/stream/s?offset=now&live=long-poll")) {
                while (http.get("/v1/status").number("/watchers") < 4) {
                    Thread.sleep(10);
                }
                assertThat(logd.stop()).isZero();
                assertThat(log.nextData()).isNull();
                for (Watch.Event event = stream.nextData(); event != null; event = stream.nextData()) {
                    assertThat(event.data()).contains("streamNextOffset").doesNotContain("streamClosed");
                }
                assertThat(wait.rest()).startsWith("HTTP/1.1 200").contains("\"commits\":[]");
                assertThat(poll.head()).startsWith("HTTP/1.1 204");
            }
            assertThat(logd.errors()).doesNotContain("ERROR", "Exception");
        }
    }

    @Test
    void theCommandLineWinsOverAVariableAndThatOverTheConfigFile() throws Exception {
        Path config = Files.writeString(folder.resolve("logd.yaml"), """
                \uFEFFport: 0
                max-writes: 1
                max-depth: 1
                max-number-digits: 1
                cors-origin: [https://one.example, https://two.example]
                """.replace("\n", "\r\n"));
        ProcessBuilder serve = Logd.command("serve", "--config", config.toString(), "--max-number-digits", "3");
        serve.environment()
                .putAll(Map.of(
                        "LOGD_DATA",
                        folder.resolve("data").toString(),
                        "LOGD_MAX_DEPTH",
                        "2",
                        "LOGD_MAX_NUMBER_DIGITS",
                        "2"));
        try (Logd logd = Logd.start(serve)) {
            Http http = logd.http();
            http.put("/v1/docs/a", "[[123]]", "Origin", "https://two.example").expect(201);
            http.put("/v1/docs/a", "[[[]]]").expect(413);
            http.put("/v1/docs/a", "1234").expect(413);
            http.post("/v1/commit", "{\"writes\":[{\"path\":\"/a\",\"put\":1},{\"path\":\"/b\",\"put\":1}]}")
                    .expect(413);
            assertThat(folder.resolve("data/meta/format")).exists();
        }
    }

    @Test
    void aTypoInTheConfigFileIsNamed() throws Exception {
        Path config = Files.writeString(folder.resolve("logd.yaml"), "tokns: tokens.yaml\n");
        Logd.Ran ran = Logd.run(
                "serve", "--port", "0", "--data", folder.resolve("data").toString(), "--config", config.toString());
        assertThat(ran.exit()).isNotZero();
        assertThat(ran.err()).contains("tokns", "logd.yaml");
    }

    @Test
    void aDirectoryHasOneOwner() throws Exception {
        try (Logd first = Logd.serve(folder)) {
            Logd.Ran second = Logd.run("serve", "--port", "0", "--data", folder.toString());
            assertThat(second.exit()).isNotZero();
            assertThat(second.err()).contains(folder.toString()).doesNotContain("\tat ");
            first.http().put("/v1/docs/a", "1").expect(201);
        }
    }
}
