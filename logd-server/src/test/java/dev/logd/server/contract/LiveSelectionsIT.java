package dev.logd.server.contract;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.server.harness.Http;
import dev.logd.server.harness.LiveCopy;
import dev.logd.server.harness.LiveCopy.Step;
import dev.logd.server.harness.Raw;
import dev.logd.server.harness.Together;
import dev.logd.server.harness.Watch;
import java.io.IOException;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** {@link LiveCopy} compares each step with the listing, so these tests add only what a step may hold. */
@Timeout(120)
class LiveSelectionsIT {
    private static final String FAILED = "{\"state\":\"failed\"}";

    private final Http http = Contract.http();
    private final String prefix = Contract.fresh() + "/";
    private final String docs = "/v1/docs" + prefix;

    @Test
    void documentsEnterChangeAndLeave() throws IOException {
        long first = http.put(docs + "a", FAILED).number("/commit");
        LiveCopy copy = new LiveCopy(prefix, FAILED, "");
        try (Watch watch = copy.connect(http)) {
            assertThat(copy.step(watch, http)).isEqualTo(new Step(first, 1, true, List.of(prefix + "a"), List.of()));
            http.put(docs + "b", "{}");
            http.put(docs + "b", FAILED);
            assertThat(copy.change(watch, http))
                    .isEqualTo(new Step(first + 2, 1, false, List.of(prefix + "b"), List.of()));
            http.patch(docs + "b", "{\"ttl\":\"1d\"}");
            assertThat(copy.change(watch, http).set()).containsExactly(prefix + "b");
            http.put(docs + "a", "{}");
            assertThat(copy.change(watch, http).removed()).containsExactly(prefix + "a");
            long last = http.patch(docs + "b", "{\"ttl\":\"20ms\"}").number("/commit");
            while (copy.commit() <= last) {
                copy.change(watch, http);
            }
            assertThat(http.log("prefix=" + prefix, last).get(0).text()).contains("\"expired\":true");
        }
    }

    @Test
    void whenOneLeavesTheFirstFewTheNextMovesUp() throws IOException {
        http.commitEach(0, 4, n -> "{\"path\":\"%s%d\",\"put\":{\"n\":%d}}".formatted(prefix, n, n));
        LiveCopy copy = new LiveCopy(prefix, "{}", "&sort=-/n&limit=2");
        try (Watch watch = copy.connect(http)) {
            assertThat(copy.step(watch, http).set()).containsExactlyInAnyOrder(prefix + 3, prefix + 2);
            http.delete(docs + 3);
            Step step = copy.change(watch, http);
            assertThat(List.of(step.set(), step.removed())).containsExactly(List.of(prefix + 1), List.of(prefix + 3));
        }
    }

    @Test
    void oneDocumentIsFollowedInTheSameForm() throws IOException {
        try (Watch watch = new Watch(http, docs + "a?watch=true")) {
            assertThat(watch.nextData().data()).contains("\"reset\":true", "\"set\":[]");
            http.put(docs + "a/below", "0");
            http.put(docs + "ab", "0");
            long commit = http.put(docs + "a", "\"two\\nlines\"").number("/commit");
            assertThat(watch.nextData())
                    .isEqualTo(new Watch.Event(Long.toString(commit), """
                    {"set":[{"path":"%sa","seq":%d,"doc":"two\\nlines"}],"removed":[]}""".formatted(prefix, commit)));
            http.delete(docs + "a");
            assertThat(watch.nextData().data()).isEqualTo("{\"set\":[],\"removed\":[\"" + prefix + "a\"]}");
        }
    }

    @Test
    void findTakesALiveSelectionInABody() throws IOException {
        String body = "{\"prefix\":\"%s\",\"match\":%s,\"watch\":true}".formatted(prefix, FAILED);
        try (Raw raw = new Raw(http).start("POST /v1/find", "Content-Length: " + body.length())) {
            assertThat(raw.send(body).head()).startsWith("HTTP/1.1 200").contains("text/event-stream");
        }
    }

    @Test
    void aLargeStepSpansEventsOfWhichOnlyTheLastHasAnId() throws IOException {
        String text = "x".repeat(10_000);
        LiveCopy copy = new LiveCopy(prefix, "{}", "");
        try (Watch watch = copy.connect(http)) {
            copy.step(watch, http);
            http.commitEach(0, 300, n -> "{\"path\":\"%s%d\",\"put\":{\"text\":\"%s\"}}".formatted(prefix, n, text));
            Step step = copy.change(watch, http);
            assertThat(step.set()).hasSize(300);
            assertThat(step.events()).isGreaterThan(1);
        }
        LiveCopy sorted = new LiveCopy(prefix, "{}", "&sort=-path&limit=250");
        try (Watch watch = sorted.connect(http)) {
            assertThat(sorted.step(watch, http).events()).isGreaterThan(1);
        }
        http.patch(docs, "{\"limit\":300,\"delete\":true}").expect(200);
    }

    @Test
    void aResumedSelectionGetsOnlyWhatDiffers() throws IOException {
        http.commitEach(0, 3, n -> "{\"path\":\"%s%d\",\"put\":%s}".formatted(prefix, n, FAILED));
        LiveCopy copy = new LiveCopy(prefix, FAILED, "");
        long seen;
        try (Watch watch = copy.connect(http)) {
            seen = copy.step(watch, http).commit();
        }
        http.delete(docs + 0);
        http.put(docs + "brief", FAILED);
        http.put(docs + "brief", "{}");
        long last = http.put(docs + "new", FAILED).number("/commit");
        try (Watch byParameter = new Watch(http, copy.url() + "&after=" + seen);
                Watch byHeader = copy.connect(http)) {
            assertThat(copy.change(byHeader, http))
                    .isEqualTo(new Step(last, 1, false, List.of(prefix + "new"), List.of(prefix + 0)));
            assertThat(byParameter.nextData().data()).contains(prefix + "new").doesNotContain("reset", prefix + 1);
        }
    }

    @Test
    void heartbeatsMoveTheIdPastCommitsThatChangeNothingInIt() throws IOException {
        LiveCopy copy = new LiveCopy(prefix, FAILED, "");
        try (Watch watch = copy.connect(http)) {
            copy.step(watch, http);
            long other = http.put(docs + "a", "{}").number("/commit");
            while (copy.commit() < other) {
                assertThat(copy.step(watch, http).events()).isZero();
            }
        }
    }

    @Test
    void copiesThatDisconnectAtRandomAreTheListingAtEveryId() throws Exception {
        http.put("/v1/rules" + prefix, "{\"indexes\":{\"n\":{\"fields\":[\"/state\",\"/n\"]}}}")
                .expect(200);
        List<String> forms = List.of("", "&limit=3", "&sort=-/n&limit=3");
        AtomicLong end = new AtomicLong(Long.MAX_VALUE);
        Together.run(forms.size() + 1, client -> {
            Random random = new Random(client);
            if (client < forms.size()) {
                followFitfully(new LiveCopy(prefix, FAILED, forms.get(client)), random, end);
                return client;
            }
            try {
                for (int i = 0; i < 150; i++) {
                    http.commitEach(0, 2, write -> """
                            {"path":"%s%d","put":{"state":"%s","n":%d}}""".formatted(
                            prefix, random.nextInt(10), random.nextBoolean() ? "failed" : "done", random.nextInt(5)));
                }
            } finally {
                end.set(http.newest());
            }
            return client;
        });
    }

    private void followFitfully(LiveCopy copy, Random random, AtomicLong end) throws IOException {
        while (copy.commit() < end.get()) {
            try (Watch watch = copy.connect(http)) {
                for (int left = 1 + random.nextInt(8); left > 0 && copy.commit() < end.get(); left--) {
                    boolean first = copy.commit() < 0;
                    assertThat(copy.step(watch, http).reset()).isEqualTo(first);
                }
            }
        }
    }
}
