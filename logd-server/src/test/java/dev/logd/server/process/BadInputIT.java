package dev.logd.server.process;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.server.harness.Http;
import dev.logd.server.harness.Logd;
import dev.logd.server.harness.Raw;
import dev.logd.server.harness.Scenarios;
import dev.logd.server.harness.Together;
import dev.logd.server.harness.Watch;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Requests that would cost too much, against the default limits and a heap of 256 MiB. */
@Timeout(180)
class BadInputIT {
    private static final int MAX_BODY_BYTES = 16 << 20;

    @TempDir
    static Path data;

    private static Logd logd;
    private static Http http;

    @BeforeAll
    static void start() throws IOException {
        logd = Logd.serve(data);
        http = logd.http();
    }

    @AfterEach
    void othersGoOn() throws IOException {
        http.patch("/v1/docs/other", "{\"patch\":{\"$inc\":1}}").expect(200);
        assertThat(logd.errors()).doesNotContain("ERROR", "Error");
    }

    @AfterAll
    static void stop() {
        logd.close();
    }

    @TestFactory
    Stream<DynamicTest> theDaemonAnswersAsTheScenariosSay() throws IOException {
        return Scenarios.of("bad-input", http, Map.of());
    }

    @Test
    void gzipThatExpandsPastTheLimitIsRefused() throws IOException {
        ByteArrayOutputStream member = new ByteArrayOutputStream();
        try (GZIPOutputStream out = new GZIPOutputStream(member)) {
            out.write(" ".repeat(1 << 20).getBytes(UTF_8));
        }
        ByteArrayOutputStream gibibyte = new ByteArrayOutputStream();
        for (int i = 0; i < 1024; i++) {
            member.writeTo(gibibyte);
        }
        Http.Reply refused = http.send("PUT", "/v1/docs/a", gibibyte.toByteArray(), "Content-Encoding", "gzip");
        assertThat(refused.expect(413, "too_large").text()).contains("--max-body-bytes", "16777216");
    }

    @Test
    void aClientThatExpectsContinueIsToldToSendOrSparedSending() throws IOException {
        try (Raw raw = new Raw(http)) {
            assertThat(raw.start("PUT /v1/docs/expected", "Content-Length: 1", "Expect: 100-continue")
                            .head())
                    .startsWith("HTTP/1.1 100");
            assertThat(raw.send("1").head()).startsWith("HTTP/1.1 201");
        }
        try (Raw raw = new Raw(http)) {
            raw.start("PUT /v1/docs/expected", "Content-Length: " + (MAX_BODY_BYTES + 1), "Expect: 100-continue");
            assertThat(raw.head()).startsWith("HTTP/1.1 413");
        }
    }

    @Test
    void severalOfTheLargestBodiesAtOnceAreTakenInTurnAndCanBeReadBack() throws Exception {
        byte[] largest = ("\"" + "x".repeat(MAX_BODY_BYTES - 2) + "\"").getBytes(UTF_8);
        Together.run(
                4,
                client -> patiently(() -> http.send("PUT", "/v1/docs/large/" + client, largest))
                        .expect(201));
        Together.run(
                4,
                client -> assertThat(patiently(() -> http.get("/v1/docs/large/" + client))
                                .expect(200)
                                .bytes())
                        .isEqualTo(largest));
        assertThat(patiently(() -> http.get("/v1/docs/large/")).expect(200).string("/next"))
                .isNotNull();
        Together.run(
                4,
                client -> patiently(() -> http.get("/v1/log?prefix=/large/"))
                        .expect(200)
                        .status());
    }

    @Test
    void manyWritersWhoAskForALargeDocumentAndReadSlowlyAllGetTheirAnswer() throws Exception {
        patiently(() -> http.put("/v1/docs/wanted", "{\"text\":\"" + "x".repeat(10 << 20) + "\"}"))
                .expect(201);
        String patch = "{\"patch\":{\"n\":{\"$inc\":1}}}";
        List<Boolean> written = Together.run(30, client -> {
            try (Raw slow = new Raw(http)) {
                String head = slow.start("PATCH /v1/docs/wanted?return=docs", "Content-Length: " + patch.length())
                        .send(patch)
                        .head();
                Thread.sleep(100);
                assertThat(head).matches("(?s)HTTP/1.1 (200|429) .*");
                return head.startsWith("HTTP/1.1 200");
            }
        });
        assertThat(http.get("/v1/docs/wanted?select=$.n").text())
                .isEqualTo("[" + Collections.frequency(written, true) + "]");
    }

    private static Http.Reply patiently(Supplier<Http.Reply> request) throws InterruptedException {
        Http.Reply reply = request.get();
        while (reply.status() == 429) {
            assertThat(reply.header("Retry-After")).isNotNull();
            Thread.sleep(200);
            reply = request.get();
        }
        return reply;
    }

    @Test
    void aWatcherThatStopsReadingHoldsUpNoWriterAndMissesNothing() throws IOException {
        long start = http.newest();
        try (Watch asleep = new Watch(http, "/v1/log?after=" + start)) {
            for (int i = 0; i < 100; i++) {
                http.put("/v1/docs/watched", "\"" + (i + " ").repeat(80_000) + "\"");
            }
            for (int i = 1; i <= 100; i++) {
                assertThat(asleep.nextData().count()).isEqualTo(start + i);
            }
        }
    }
}
