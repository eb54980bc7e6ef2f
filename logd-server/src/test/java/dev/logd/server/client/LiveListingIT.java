package dev.logd.server.client;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.client.Document;
import dev.logd.client.Listing;
import dev.logd.client.LiveListing;
import dev.logd.client.Logd;
import dev.logd.client.Pattern;
import dev.logd.client.Write;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LiveListingIT extends WithDaemon {
    /** Takes a step, and holds the copy against the listing at its commit. */
    private static LiveListing.Step step(LiveListing live, Listing listing) {
        LiveListing.Step step = live.iterator().next();
        assertThat(live.documents())
                .hasToString(listing.at(step.commit()).stream().toList().toString());
        return step;
    }

    @Test
    void aSortedCopyFollowsAndResumesFromASavedPosition() {
        Listing top = logd.list("/scores/").sortedBy("-/n").limit(2);
        List.of(1, 2, 3).forEach(n -> logd.put("/scores/" + n, Map.of("n", n)));
        long saved;
        try (LiveListing live = top.watch()) {
            assertThat(step(live, top).reset()).isTrue();
            logd.delete("/scores/3");
            LiveListing.Step step = step(live, top);
            assertThat(step.removed()).containsExactly("/scores/3");
            assertThat(step.order()).containsExactly("/scores/2", "/scores/1");
            saved = live.position();
        }
        logd.put("/scores/1", Map.of("n", 9));

        try (LiveListing live = top.watch(saved)) {
            assertThat(step(live, top).set()).extracting(Document::path).containsExactly("/scores/1");
            logd.put("/scores/4", Map.of("n", 4));
            assertThat(step(live, top).reset()).isFalse();
        }
    }

    @Test
    void aLargeStepIsWholeAndALongPatternGoesInABody() {
        String pad = "é".repeat(2000);
        Listing all = logd.list("/large/").matching(Pattern.where("pad", pad));
        logd.commit(IntStream.range(0, 1100)
                .mapToObj(n -> Write.put("/large/" + n, Map.of("pad", pad)))
                .toArray(Write[]::new));

        try (LiveListing live = all.watch()) {
            assertThat(step(live, all).set()).hasSize(1100);
        }
    }

    @Test
    void oneDocumentIsFollowedUntilTheWatchIsClosed() {
        LiveListing live = logd.watch("/followed");
        assertThat(live.iterator().next().set()).isEmpty();
        logd.put("/followed/not", 0);
        long written = logd.put("/followed", 1).commit();
        assertThat(live.iterator().next().set()).extracting(Document::text).containsExactly("1");
        logd.delete("/followed");
        assertThat(live.iterator().next().removed()).containsExactly("/followed");
        try (LiveListing resumed = logd.watch("/followed", written)) {
            assertThat(resumed.documents()).extracting(Document::text).containsExactly("1");
        }

        CompletableFuture<Boolean> waiting = CompletableFuture.supplyAsync(live.iterator()::hasNext);
        live.close();
        assertThat(waiting.join()).isFalse();
    }

    @Test
    void aRefusalIsThrown() {
        Pattern due = Pattern.where("at", Pattern.lt(Pattern.now(Duration.ZERO)));
        try (LiveListing live = logd.list("/refused/").matching(due).watch()) {
            assertThat(codeOf(live.iterator()::next)).startsWith("invalid_");
        }
    }

    @Test
    void aWatchOutlastsARestart(@TempDir Path data) throws Exception {
        try (var daemon = serve(data)) {
            Logd client = Logd.connect(daemon.url().toString());
            Listing all = client.list("/");
            client.put("/a", 1);
            try (LiveListing live = all.watch()) {
                step(live, all);
                daemon.kill();
                try (var again =
                        serve(data, "--port", Integer.toString(daemon.url().getPort()))) {
                    again.http().put("/v1/docs/b", "2");
                    assertThat(step(live, all).set()).extracting(Document::path).containsExactly("/b");
                }
            }
        }
    }
}
