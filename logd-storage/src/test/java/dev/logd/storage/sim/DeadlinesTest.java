package dev.logd.storage.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.match.Json;
import dev.logd.storage.At;
import dev.logd.storage.Code;
import dev.logd.storage.DocPath;
import dev.logd.storage.Find;
import dev.logd.storage.Found;
import dev.logd.storage.Outcome;
import dev.logd.storage.Refusal;
import dev.logd.storage.Selection;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.Write;
import dev.logd.storage.engine.Engine;
import dev.logd.storage.model.WriteBatch;
import dev.logd.storage.model.limits.Requester;
import dev.logd.storage.record.format.Layout;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Documents with a ttl, on the simulated clock. */
class DeadlinesTest {
    private static final Duration MINUTE = Duration.ofMinutes(1);

    private final SimStore store = new SimStore();

    private void putMany(int count, int bytes) {
        for (int i = 0; i < count; i += 100) {
            store.commit(IntStream.range(i, i + 100)
                    .mapToObj(n ->
                            Write.put("/d/" + n, Json.of("x".repeat(bytes))).withTtl(MINUTE))
                    .toArray(Write[]::new));
        }
    }

    private long stored() {
        return store.find(Find.of(Selection.under("/").limit(0))
                        .withCount()
                        .at(new At.Commit(store.engine.published.commit())))
                .count();
    }

    @ParameterizedTest
    @ValueSource(strings = {"crash", "compaction", "lost index", "restore"})
    void deadlinesOutlive(String event) throws IOException {
        store.start(StoreOptions.DEFAULT.maxCommitBytes(20_000));
        putMany(1200, 100);
        store.pass(Duration.ofSeconds(event.equals("crash") ? 0 : 5));
        switch (event) {
            case "compaction" -> store.compactAll();
            case "lost index" -> {
                for (String name : store.disk.list(SimStore.LAYOUT.index())) {
                    store.disk.delete(SimStore.LAYOUT.index().resolve(name));
                }
            }
            default -> {}
        }
        if (event.equals("restore")) {
            Layout copy = new Layout(Path.of("/copy"));
            store.backUp(store.disk, copy.root());
            store.engine.close();
            store.scheduler = new SimScheduler(new Random(1), store.disk, store.nowMicros);
            store.engine = Engine.open(store.disk, copy, () -> store.scheduler, store.engine.options);
        } else {
            store.crash();
        }
        store.pass(Duration.ofSeconds(54));
        assertThat(stored()).isEqualTo(1200);
        store.pass(Duration.ofSeconds(7));
        assertThat(stored()).isZero();
    }

    @Test
    void aTransactionCannotRelyOnADocumentThatHasExpiredSinceItsRead() {
        store.start(StoreOptions.DEFAULT);
        store.commit(Write.put("/lease", Json.of(1)).withTtl(Duration.ofSeconds(5)));
        store.pass(Duration.ofSeconds(1));
        String tx = store.engine.transactions.open().begin(null).id();
        assertThat(store.await(store.engine.txReads.get(tx, new DocPath("/lease"), Requester.OWNER))
                        .value())
                .isNotNull();
        store.await(store.engine.transactions.stage(
                tx, WriteBatch.of(List.of(Write.put("/work", Json.of(1))), List.of()), Requester.OWNER));
        store.nowMicros.addAndGet(5_000_000);
        assertThat(((Refusal) store.await(store.engine.transactions.commit(tx, List.of(), false, Requester.OWNER)))
                        .code())
                .isEqualTo(Code.READ_CONFLICT);
    }

    @Test
    void aClockThatJumpsAheadForAMomentDeletesNothingUnasked() {
        store.start(StoreOptions.DEFAULT);
        putMany(100, 1);
        store.setClockError(Duration.ofDays(365));
        store.pass(Duration.ofSeconds(10));
        store.setClockError(Duration.ZERO);
        store.pass(Duration.ofSeconds(10));
        assertThat(store.find(Find.of(Selection.under("/"))).docs()).hasSize(100);
    }

    @Test
    void aListingPassesVeryManyThatAreDueWithoutReadingThem() throws IOException {
        store.start(StoreOptions.DEFAULT);
        putMany(1000, 1);
        store.commit(
                Write.check("/d/998").withoutTtl(),
                Write.put("/d/9999", Json.of(1)).withTtl(Duration.ofDays(2)));
        store.restart();
        store.flipByte(SimStore.LAYOUT.history(new DocPath("/d/999")), 20);
        store.setClockError(Duration.ofDays(1));
        Found found = store.find(Find.of(Selection.under("/d/")));
        assertThat(found.docs()).map(doc -> doc.path().value()).containsExactly("/d/998", "/d/9999");
        assertThat(found.damaged()).isEmpty();
    }

    @Test
    void noReaderMissesADocumentWhoseRenewalIsOnItsWay() {
        store.start(StoreOptions.DEFAULT);
        for (int i = 0; i < 20; i++) {
            store.commit(Write.put("/lease", Json.of(1)).withTtl(Duration.ofSeconds(5)));
            String tx = store.engine.transactions.open().begin(null).id();
            CompletableFuture<Outcome> renewal = store.engine
                    .api()
                    .commit(WriteBatch.of(List.of(Write.check("/lease").withTtl(MINUTE)), List.of()), false);
            store.nowMicros.addAndGet(5_000_000);
            CompletableFuture<Found> listed =
                    store.engine.reads.find(Find.of(Selection.under("/")), null, target -> true);
            assertThat(store.get("/lease", At.NOW)).isNotNull();
            assertThat(store.await(listed).docs()).hasSize(1);
            assertThat(store.await(store.engine.txReads.get(tx, new DocPath("/lease"), Requester.OWNER))
                            .value())
                    .isNotNull();
            store.await(renewal).orThrow();
        }
    }
}
