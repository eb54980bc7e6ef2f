package dev.logd.server.process;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.server.harness.Http;
import dev.logd.server.harness.Logd;
import dev.logd.server.harness.Raw;
import dev.logd.server.harness.Scenarios;
import dev.logd.server.harness.Watch;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** What all clients hold together is bounded, and comes back when they leave or stall. */
@Timeout(120)
class BoundsIT {
    private static final String LARGE = "\"" + "x".repeat(600_000) + "\"";

    @TempDir
    static Path data;

    private static Logd logd;
    private static Http http;

    @BeforeAll
    static void start() throws IOException {
        logd = Logd.serve(
                data,
                "--strict",
                "--max-watchers=1",
                "--max-transactions=2",
                "--max-staged-bytes=1M",
                "--max-in-flight-bytes=1M",
                "--heartbeat=100ms");
        http = logd.http();
    }

    @AfterAll
    static void stop() {
        logd.close();
    }

    @TestFactory
    Stream<DynamicTest> theDaemonAnswersAsTheScenariosSay() throws IOException {
        return Scenarios.of("strict", http, Map.of());
    }

    @Test
    void watchersAreBounded() throws Exception {
        try (Watch only = new Watch(http, "/v1/log?tag=none")) {
            only.next();
            assertOverloaded(http.get("/v1/log?wait=0.01"), "--max-watchers");
            http.get("/v1/log").expect(200);
        }
        await(200, () -> http.get("/v1/log?wait=0.01"));
    }

    @Test
    void transactionsAndTheirStagedBytesAreBounded() {
        String one = http.begin();
        String two = http.begin();
        assertOverloaded(http.post("/v1/tx", ""), "--max-transactions");
        http.put("/v1/docs/a?tx=" + one, LARGE).expect(202);
        assertOverloaded(http.put("/v1/docs/b?tx=" + two, LARGE), "--max-staged-bytes");
        http.delete("/v1/tx/" + one).expect(204);
        http.put("/v1/docs/b?tx=" + two, LARGE).expect(202);
        http.delete("/v1/tx/" + http.begin()).expect(204);
    }

    @Test
    void bodiesInFlightAreBoundedAndSmallOnesStillPass() throws Exception {
        try (Raw slow = new Raw(http)) {
            slow.start("PUT /v1/docs/slow", "Content-Length: 700000").send(LARGE);
            Thread.sleep(100);
            assertOverloaded(await(429, () -> http.put("/v1/docs/c", LARGE)), "--max-in-flight-bytes");
            http.put("/v1/docs/small", "1").expect(201);
        }
        await(201, () -> http.put("/v1/docs/d", LARGE));
        http.get("/v1/docs/slow").expect(404);
    }

    @Test
    void stalledConnectionsAreClosed(@TempDir Path other) throws IOException {
        try (Logd impatient = Logd.serve(other, "--stall-timeout", "500ms");
                Raw silent = new Raw(impatient.http());
                Raw inHeaders = new Raw(impatient.http()).send("GET /healthz HTTP/1.1\r\nHo");
                Raw inBody = new Raw(impatient.http())
                        .start("PUT /v1/docs/a", "Content-Length: 2")
                        .send("1")) {
            assertThat(silent.rest()).isEmpty();
            assertThat(inHeaders.rest()).doesNotContain("200");
            assertThat(inBody.rest()).startsWith("HTTP/1.1 408");
            impatient.http().get("/v1/docs/a").expect(404);
        }
    }

    private static void assertOverloaded(Http.Reply reply, String option) {
        assertThat(reply.expect(429, "overloaded").header("Retry-After")).matches("\\d+");
        assertThat(reply.text()).contains(option);
    }

    private static Http.Reply await(int status, Supplier<Http.Reply> request) throws InterruptedException {
        Http.Reply reply = request.get();
        while (reply.status() != status) {
            Thread.sleep(20);
            reply = request.get();
        }
        return reply;
    }
}
