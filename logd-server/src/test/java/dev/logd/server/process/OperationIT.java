package dev.logd.server.process;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.server.harness.Http;
import dev.logd.server.harness.Logd;
import dev.logd.server.harness.Together;
import dev.logd.server.harness.Watch;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Metrics, backup, verification and compaction. */
@Tag("commands")
@Timeout(180)
class OperationIT {
    private static final String STEP = """
            {"writes":[{"path":"/a","patch":{"n":{"$inc":1}}},{"path":"/b","patch":{"n":{"$inc":1}}},{"stream":"/s","append":1}]}""";

    @TempDir
    Path data;

    @Test
    void metricsCountWhatHappenedAndNameNoPathOrTag() throws IOException {
        try (Logd logd = Logd.serve(data)) {
            Http http = logd.http();
            for (int copy = 0; copy < 2; copy++) {
                http.patch("/v1/docs/secret", "{\"put\":1,\"tags\":[\"secret\"],\"id\":\"secret\"}")
                        .expect(200);
            }
            http.patch("/v1/docs/secret", "{\"put\":1,\"match\":2}").expect(409);
            http.begin();
            try (Watch watch = new Watch(http, "/v1/log")) {
                watch.next();
                assertThat(http.get("/metrics").expect(200).text().replace(".0\n", "\n"))
                        .contains(
                                "logd_commits_total 1\n",
                                "logd_failed_conditions_total{code=\"match_failed\"} 1\n",
                                "logd_replays_total 1\n",
                                "logd_open_transactions 1\n",
                                "logd_watchers 1\n",
                                "logd_sync_duration_seconds_count 1\n",
                                "logd_batch_commits_sum 1\n",
                                "logd_request_duration_seconds_count{kind=\"write\"} 4\n",
                                "logd_retry_window_age_seconds ",
                                "logd_checkpoint_lag_commits ")
                        .doesNotContain("secret");
            }
        }
    }

    @Test
    void aBackupUnderLoadIsAsOfOneCommitAndVerifyNamesAFileThatHasChanged(@TempDir Path copy) throws Exception {
        try (Logd logd = Logd.serve(data, "--checkpoint-bytes", "64K")) {
            logd.http().post("/v1/commit", STEP).expect(200);
            AtomicBoolean done = new AtomicBoolean();
            Together.run(3, client -> {
                try {
                    return client == 0
                            ? succeed("backup", "--url", logd.url().toString(), copy.toString())
                            : load(logd.http(), done);
                } finally {
                    done.set(true);
                }
            });
        }
        try (Logd restored = Logd.serve(copy)) {
            Http http = restored.http();
            long commit = http.newest();
            assertThat(commit).isPositive();
            assertThat(http.get("/v1/docs/a").number("/n")).isEqualTo(commit);
            assertThat(http.get("/v1/docs/b").number("/n")).isEqualTo(commit);
            assertThat(http.log("stream=/s&limit=1000", 0)).hasSize((int) commit);
            assertThat(http.post("/v1/commit", STEP).number("/commit")).isEqualTo(commit + 1);
            assertThat(restored.stop()).isZero();
        }
        Path diff = copy.resolve("paths/b.diff");
        Files.writeString(diff, Files.readString(diff).replaceFirst("\"n\":1", "\"n\":7"));
        Logd.Ran verified = Logd.run("verify", "--data", copy.toString());
        assertThat(verified.exit()).isNotZero();
        assertThat(verified.err()).contains("b.diff");
    }

    @Test
    void aGzippedArchiveIsRestored(@TempDir Path root) throws Exception {
        Path archive = root.resolve("backup.tar.gz");
        try (Logd logd = Logd.serve(data);
                OutputStream out = new GZIPOutputStream(Files.newOutputStream(archive))) {
            logd.http().post("/v1/commit", STEP).expect(200);
            out.write(logd.http().get("/v1/backup").expect(200).bytes());
        }
        assertThat(succeed(
                        "restore",
                        archive.toString(),
                        "--data",
                        root.resolve("restored").toString()))
                .contains("is whole up to commit 1");
    }

    private static String load(Http http, AtomicBoolean done) throws InterruptedException {
        while (!done.get()) {
            http.post("/v1/commit", STEP).expect(200);
            Thread.sleep(2);
        }
        return "";
    }

    @Test
    void compactionDropsOldBytesAndWhatNeedsThemIsGoneRatherThanWrong() throws Exception {
        try (Logd logd = Logd.serve(data)) {
            Http http = logd.http();
            http.patch("/v1/docs/kept", "{\"put\":\"obsolete\",\"tags\":[\"name\"]}")
                    .expect(200);
            http.put("/v1/docs/kept", "\"current\"");
            http.put("/v1/docs/deleted", "\"obsolete\"");
            http.delete("/v1/docs/deleted");
            http.put("/v1/stream/deleted", "obsolete", "Content-Type", "text/plain")
                    .expect(201);
            http.delete("/v1/stream/deleted").expect(204);
            http.post("/v1/commit", STEP).expect(200);
            assertThat(http.post("/v1/commit", STEP).number("/commit")).isEqualTo(8);
            String tag = http.get("/v1/docs/kept").header("ETag");

            String url = logd.url().toString();
            assertThat(Logd.run("compact", "--url", url, "--before", "8", "--timeline", "0123456789abcdef")
                            .err())
                    .contains("timeline");
            http.get("/v1/docs/kept?at=1").expect(200);

            succeed("compact", "--url", url, "--before", "8");
            assertCompacted(http, tag);
            assertThat(logd.stop()).isZero();
            try (Stream<Path> files = Files.walk(data)) {
                assertThat(files.filter(Files::isRegularFile))
                        .allSatisfy(file -> assertThat(file).content(ISO_8859_1).doesNotContain("obsolete"));
            }
            try (Logd again = Logd.serve(data)) {
                assertCompacted(again.http(), tag);
            }
        }
    }

    private static void assertCompacted(Http http, String tag) {
        assertThat(http.newest()).isEqualTo(8);
        assertThat(http.get("/v1/docs/kept", "If-Match", tag).text()).isEqualTo("\"current\"");
        assertThat(http.get("/v1/docs/deleted").expect(404).header("Logd-Seq")).isEqualTo("4");
        assertThat(http.get("/v1/stream/s").text()).isEqualTo("[1,1]");
        assertThat(http.log("stream=/s", 0)).hasSize(2);
        assertThat(http.log("", 7)).hasSize(1);
        http.get("/v1/docs/kept?at=1").expect(410, "compacted");
        http.get("/v1/docs/?at=3").expect(410, "compacted");
        http.get("/v1/log").expect(410, "compacted");
        http.get("/v1/log", "Accept", "text/event-stream").expect(410, "compacted");
        http.patch("/v1/docs/b", "{\"put\":1,\"unless\":[{\"query\":[{\"tags\":[\"name\"]}]}]}")
                .expect(410, "compacted");
    }

    @Test
    void retainDropsOldHistoryUnasked() throws Exception {
        try (Logd logd = Logd.serve(data, "--retain", "500ms")) {
            Http http = logd.http();
            http.put("/v1/docs/a", "1");
            http.put("/v1/docs/a", "2");
            while (http.get("/v1/docs/a?at=1").status() == 200) {
                Thread.sleep(50);
            }
            http.get("/v1/docs/a?at=1").expect(410, "compacted");
            assertThat(http.get("/v1/docs/a").text()).isEqualTo("2");
        }
    }

    private static String succeed(String... args) throws Exception {
        Logd.Ran ran = Logd.run(args);
        assertThat(ran.exit()).as(ran.err()).isZero();
        return ran.out();
    }
}
