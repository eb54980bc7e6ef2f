package dev.logd.storage;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.logd.match.Json;
import dev.logd.match.JsonArray;
import dev.logd.match.JsonObject;
import dev.logd.match.Patch;
import dev.logd.match.Pattern;
import dev.logd.match.ValueLimits;
import dev.logd.storage.model.Trees;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class StoreTest {
    private static final Patch INCREMENT = Patch.parse("{\"n\":{\"$inc\":1}}");

    @TempDir
    Path data;

    private static void inParallel(int threads, IntConsumer work) {
        ExecutorService pool = Executors.newFixedThreadPool(threads);
        try {
            IntStream.range(0, threads)
                    .mapToObj(number -> CompletableFuture.runAsync(() -> work.accept(number), pool))
                    .toList()
                    .forEach(CompletableFuture::join);
        } finally {
            pool.shutdown();
        }
    }

    @Test
    void oneProcessOwnsADirectory() {
        try (Store store = Store.open(data)) {
            assertThatThrownBy(() -> Store.open(data)).hasMessageContaining("in use");
            assertThat(store.commit(Write.put("/a", Json.of(1))).orThrow().commit())
                    .isEqualTo(1);
        }
        try (Store store = Store.open(data)) {
            assertThat(store.get("/a").value()).isEqualTo(Json.of(1));
        }
    }

    @Test
    void aSlowWriteOnAHotPathIsNeitherStarvedNorRefused() {
        try (Store store = Store.open(data)) {
            store.commit(Write.put(
                    "/hot", JsonObject.EMPTY.with("list", JsonArray.of(Collections.nCopies(200_000, Json.of(1))))));
            Write slow =
                    Write.patch("/hot", INCREMENT).ifMatches(Pattern.parse("{\"list\":{\"$every\":{\"$gte\":1}}}"));
            AtomicBoolean slowDone = new AtomicBoolean();

            inParallel(5, number -> {
                for (int i = 0; number == 0 ? i < 10 : !slowDone.get(); i++) {
                    store.commit(number == 0 ? slow : Write.patch("/hot", INCREMENT))
                            .orThrow();
                }
                slowDone.set(true);
            });

            assertThat(((JsonObject) store.get("/hot").value()).get("n")).isEqualTo(Json.of(store.newestCommit() - 1));
        }
    }

    @Test
    void readersSeeWholeCommitsWhileCheckpointsMergesAndCompactionRun() {
        try (Store store = Store.open(data, StoreOptions.DEFAULT.checkpointBytes(30_000))) {
            Write[] pair = {Write.patch("/pair/a", INCREMENT), Write.patch("/pair/b", INCREMENT)};
            store.commit(pair);

            inParallel(7, number -> {
                while (store.newestCommit() < 4000) {
                    if (number < 4) {
                        store.commit(pair).orThrow();
                    } else if (number == 4) {
                        store.compact(new At.Commit(store.newestCommit() / 2));
                    } else {
                        assertThat(store.get("/pair/a").seq())
                                .isLessThanOrEqualTo(store.get("/pair/b").seq());
                        Listing both = store.list(ListQuery.under("/pair/"));
                        assertThat(both.docs())
                                .map(doc -> doc.value().toString())
                                .containsExactly("{\"n\":" + both.commit() + "}", "{\"n\":" + both.commit() + "}");
                    }
                }
            });
        }
    }

    @Test
    void aLongHistoryHasShortDiffsAndASnapshotEveryFewHundred() throws IOException {
        try (Store store = Store.open(data)) {
            store.commit(Write.put("/long", JsonArray.of(Collections.nCopies(100_000, Json.of(1)))));
            Stream.generate(() ->
                            store.commitAsync(List.of(Write.patch("/long", Patch.parse("{\"$push\":[2]}"))), List.of()))
                    .limit(900)
                    .toList()
                    .forEach(CompletableFuture::join);
        }

        List<String> lines = Files.readAllLines(data.resolve("paths/long.diff"));
        assertThat(lines).hasSize(901).filteredOn(line -> line.length() > 300).hasSize(3);
        assertThat(Trees.files(data.resolve("journal")))
                .allMatch(segment -> segment.toFile().length() == 0);
        try (Store store = Store.open(data)) {
            assertThat(((JsonArray) store.get("/long", new At.Commit(777)).value()).size())
                    .isEqualTo(100_776);
        }
    }

    @Test
    void whatWasAcceptedIsReadBackUnderLowerLimits() {
        Json deep = Json.parse("[".repeat(200) + "1e1000" + "]".repeat(200));
        try (Store store = Store.open(data)) {
            store.commit(Write.put("/deep", deep));
        }

        try (Store store = Store.open(data, StoreOptions.DEFAULT.values(new ValueLimits(100, 2, 2, 2, 10_000)))) {
            assertThat(store.get("/deep").value()).isEqualTo(deep);
            assertThat(store.commit(Write.delete("/deep"))).isInstanceOf(Receipt.class);
        }
    }

    @Test
    void aWaitingReaderGetsTheNextMatchingCommit() {
        try (Store store = Store.open(data)) {
            CompletableFuture<LogPage> page = CompletableFuture.supplyAsync(
                    () -> store.log(LogQuery.all().matching(Query.tags("mine")), Duration.ofMinutes(1)));

            store.commit(Write.put("/a", Json.of(1)));
            store.commit(Write.put("/a", Json.of(2)).withTags("mine"));

            assertThat(page.join().commits()).map(LogPage.Commit::count).containsExactly(2L);
        }
    }

    @Test
    void compactionErasesDeletedBytesAndABackupOfItServes(@TempDir Path backup) throws IOException {
        try (Store store = Store.open(data)) {
            store.commit(Write.put("/gone", Json.of("top secret")), Write.append("/kept", Json.of("first")));
            store.commit(Write.delete("/gone"));

            store.compact(At.NOW);
            store.backup(backup);
        }

        for (Path file : Stream.concat(Trees.files(data).stream(), Trees.files(backup).stream())
                .toList()) {
            assertThat(Files.readString(file, ISO_8859_1)).doesNotContain("top secret");
        }
        try (Store store = Store.open(backup)) {
            assertThat(store.get("/gone").seq()).isEqualTo(2);
            assertThat(store.log(LogQuery.all().matching(Query.of(new StreamPath("/kept"))))
                            .commits())
                    .hasSize(1);
            assertThatThrownBy(() -> store.log(LogQuery.all())).hasMessageContaining("compaction");
        }
    }
}
