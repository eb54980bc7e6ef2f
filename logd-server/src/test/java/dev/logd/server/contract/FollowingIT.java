package dev.logd.server.contract;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.server.harness.Http;
import dev.logd.server.harness.Http.Reply;
import dev.logd.server.harness.Together;
import dev.logd.server.harness.Watch;
import java.io.IOException;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Paging through the log, waiting for it and watching it; and the ends of things that take time. */
@Timeout(120)
class FollowingIT {
    private final Http http = Contract.http();
    private final String path = Contract.fresh();
    private final String doc = "/v1/docs" + path;
    private final long start = http.newest();

    @Test
    void pagesOfOneInEitherDirectionEqualOneLargePage() {
        for (int i = 0; i < 12; i++) {
            http.put(doc + (i % 3 == 0 ? "-other" : "/" + i % 2), Integer.toString(i));
        }
        String filter = "prefix=" + path + "/";
        List<Reply> whole = http.log(filter + "&limit=1000", start);
        assertThat(whole).hasSize(8);
        assertThat(whole)
                .extracting(commit -> Instant.parse(commit.string("/time")))
                .isSorted();
        assertThat(texts(http.log(filter + "&limit=1", start))).isEqualTo(texts(whole));

        List<Reply> backwards = new ArrayList<>();
        Reply page = null;
        while (page == null || page.text().contains("\"more\":true")) {
            page = http.get(
                    "/v1/log?order=desc&limit=1&" + filter + (page == null ? "" : "&until=" + page.number("/next")));
            page.expect(200).each("/commits").forEach(commit -> backwards.add(0, commit));
        }
        assertThat(texts(backwards)).isEqualTo(texts(whole));
    }

    @Test
    void aPageHoldsAHundredCommitsUnlessToldOtherwise() {
        for (int i = 0; i < 101; i++) {
            http.put(doc, "1");
        }
        assertThat(http.get("/v1/log?after=" + start).text()).endsWith("\"next\":" + (start + 100) + ",\"more\":true}");
    }

    @Test
    void theDiffsAppliedInTurnGiveTheDocumentAtEachCommit() {
        http.put(doc, "{\"list\":[1,2,3],\"a/b\":{\"~\":1.50}}");
        http.patch(doc, "{\"patch\":{\"list\":{\"$pull\":2},\"a/b\":{\"~\":{\"$inc\":1}}}}");
        http.patch(doc, "{\"patch\":{\"list\":{\"$push\":[[4]]},\"a/b\":null,\"none\":{\"$set\":null}}}");
        http.put(doc, "\"text\"");
        http.put(doc + "-copy", "null");
        List<Reply> commits = http.log("path=" + path, start);
        assertThat(commits).hasSize(4);
        for (Reply commit : commits) {
            http.patch(
                            doc + "-copy",
                            commit.at("/entries/0/diff").toString(),
                            "Content-Type",
                            "application/json-patch+json")
                    .expect(200);
            assertThat(http.get(doc + "-copy").text())
                    .isEqualTo(http.get(doc + "?at=" + commit.number("/commit")).text());
        }
    }

    @Test
    void aWaitEndsWithTheFirstCommitThatItSelects() throws InterruptedException {
        CompletableFuture<Reply> waiting =
                CompletableFuture.supplyAsync(() -> http.get("/v1/log?wait=50&path=" + path + "&after=" + start));
        Thread.sleep(100);
        http.put(doc + "-other", "1");
        long commit = http.put(doc, "1").number("/commit");
        assertThat(waiting.join().each("/commits"))
                .extracting(each -> each.number("/commit"))
                .containsExactly(commit);
    }

    @Test
    void aWatchCatchesUpAndThenFollowsWithTheCommitsOfThePages() throws IOException {
        http.put(doc, "\"two\\nlines\\r\\n\\nid: 1\"");
        try (Watch watch = new Watch(http, "/v1/log?path=" + path + "&after=" + start)) {
            Watch.Event past = watch.nextData();
            http.delete(doc);
            Watch.Event live = watch.nextData();
            assertThat(List.of(past.count(), live.count())).containsExactly(start + 1, start + 2);
            assertThat(List.of(past.data(), live.data())).isEqualTo(texts(http.log("path=" + path, start)));
        }
    }

    @Test
    void heartbeatsMoveTheIdPastCommitsThatWereFilteredOut() throws IOException {
        try (Watch watch = new Watch(http, "/v1/log?path=" + path + "&after=" + start)) {
            long other = http.put(doc + "-other", "1").number("/commit");
            Watch.Event beat;
            do {
                beat = watch.next();
                assertThat(beat.data()).isNull();
            } while (beat.count() < other);
        }
    }

    @Test
    void aWatchWithAnEndStopsThere() throws IOException {
        http.put(doc, "1");
        http.put(doc, "2");
        try (Watch watch = new Watch(http, "/v1/log?after=" + start + "&until=" + (start + 1))) {
            assertThat(watch.nextData().count()).isEqualTo(start + 1);
            assertThat(watch.nextData()).isNull();
        }
    }

    @Test
    void aWatcherThatDisconnectsAtRandomSeesEachCommitOnceWholeAndInOrder() throws Exception {
        String filter = "prefix=" + path + "/";
        List<String> seen = new ArrayList<>();
        Together.run(5, client -> {
            if (client == 0) {
                watchFitfully(filter, 300, seen);
            }
            for (int i = 0; client > 0 && i < 75; i++) {
                http.post("/v1/commit", """
                        {"writes":[{"path":"%s/a","patch":{"n":{"$inc":1}}},{"path":"%s/b","put":%d}]}""".formatted(path, path, i)).expect(200);
                http.put(doc + "-noise", "1");
            }
            return client;
        });
        assertThat(seen)
                .isEqualTo(texts(http.log(filter, start)))
                .allMatch(commit -> commit.contains(path + "/a") && commit.contains(path + "/b"));
    }

    private void watchFitfully(String filter, int commits, List<String> seen) throws IOException {
        Random random = new Random(7);
        String last = Long.toString(start);
        while (seen.size() < commits) {
            try (Watch watch = new Watch(http, "/v1/log?after=" + start + "&" + filter, "Last-Event-ID", last)) {
                for (int left = random.nextInt(20); left > 0 && seen.size() < commits; left--) {
                    Watch.Event event = watch.next();
                    last = event.id();
                    if (event.data() != null) {
                        seen.add(event.data());
                    }
                }
            }
        }
    }

    @Test
    void aStreamsReaderHearsWhatACommitAppends() throws IOException {
        http.put("/v1/stream" + path, "", "Content-Type", "application/json").expect(201);
        try (Watch watch = new Watch(http, "/v1/stream" + path + "?offset=-1&live=sse")) {
            http.post("/v1/commit", "{\"writes\":[{\"stream\":\"%s\",\"append\":{\"n\":1}}]}".formatted(path))
                    .expect(200);
            String data;
            do {
                data = watch.nextData().data();
            } while (data.contains("streamNextOffset"));
            assertThat(data).isEqualTo("[{\"n\":1}]");
        }
    }

    @Test
    void aTransactionIsAbortedOnceItsTimeIsUp() throws InterruptedException {
        String tx = http.post("/v1/tx", "{\"timeout\":0.2}").expect(201).string("/id");
        http.put(doc + "?tx=" + tx, "1");
        while (http.get("/v1/tx/" + tx).string("/status").equals("open")) {
            Thread.sleep(20);
        }
        http.post("/v1/tx/" + tx + "/commit", "").expect(409, "tx_aborted");
        http.get(doc).expect(404);
    }

    @Test
    void aTimeReadsTheLastCommitMadeByThen() throws InterruptedException {
        Instant first = Instant.parse(http.put(doc, "1").string("/time"));
        Thread.sleep(5);
        Instant second = Instant.parse(http.put(doc, "2").string("/time"));
        http.get(doc + "?at=" + first.minusMillis(1)).expect(404);
        assertThat(http.get(doc + "?at=" + second.minusMillis(1)).text()).isEqualTo("1");
        assertThat(http.get(doc + "?at=" + second).text()).isEqualTo("2");
        String eastern = first.atOffset(ZoneOffset.ofHours(2)).toString();
        assertThat(http.get(doc + "?at=" + eastern.replace("+", "%2B")).text()).isEqualTo("1");
    }

    private static List<String> texts(List<Reply> replies) {
        return replies.stream().map(Reply::text).toList();
    }
}
