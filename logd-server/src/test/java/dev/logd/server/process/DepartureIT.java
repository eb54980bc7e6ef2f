package dev.logd.server.process;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.server.harness.Http;
import dev.logd.server.harness.Logd;
import dev.logd.server.harness.Raw;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Watchers whose clients go. Every wait here is longer than a test may take. */
@Timeout(120)
class DepartureIT {
    private static final String POLL = "/v1/log?path=/awaited&wait=300";

    private static Logd logd;
    private static Http http;

    @BeforeAll
    static void start(@TempDir Path data) throws IOException {
        logd = Logd.serve(data, "--heartbeat=300s", "--long-poll-timeout=300");
        http = logd.http();
    }

    @AfterAll
    static void stop() {
        logd.close();
    }

    @Test
    void everyKindOfWatcherIsFreedAndThoseWhoStayAreServed() throws Exception {
        http.put("/v1/stream/s", "").expect(201);
        try (Raw stays = new Raw(http).start("GET " + POLL, "Connection: close");
                Raw pipelines = new Raw(http).start("GET " + POLL)) {
            http.awaitWatchers(2);
            pipelines.start("GET /v1/docs/awaited", "Connection: close");
            List<Raw> leaving = List.of(
                    new Raw(http).start("GET " + POLL),
                    new Raw(http).start("GET " + POLL, "Connection: close"),
                    new Raw(http).start("GET " + POLL).start("GET /v1/status"),
                    new Raw(http).start("POST " + POLL, "Content-Length: 2").send("{}\r\n"),
                    new Raw(http).start("POST " + POLL, "Content-Length: 2").send("{}"),
                    new Raw(http).start("GET " + POLL, "Accept: text/event-stream"),
                    new Raw(http).start("GET /v1/stream/s?offset=now&live=long-poll"),
                    new Raw(http).start("GET /v1/stream/s?offset=now&live=sse"));
            http.awaitWatchers(2 + leaving.size());
            for (Raw raw : leaving) {
                raw.close();
            }
            http.awaitWatchers(2);

            http.put("/v1/docs/awaited", "\"here\"").expect(201);
            assertThat(stays.rest()).startsWith("HTTP/1.1 200").contains("/awaited");
            assertThat(pipelines.rest()).contains("/awaited").endsWith("\r\n\r\n\"here\"");
        }
        assertThat(logd.errors()).doesNotContain("ERROR");
    }
}
