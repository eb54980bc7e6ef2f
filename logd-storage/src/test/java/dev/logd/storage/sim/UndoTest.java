package dev.logd.storage.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.match.Json;
import dev.logd.match.JsonObject;
import dev.logd.storage.At;
import dev.logd.storage.Code;
import dev.logd.storage.DocPath;
import dev.logd.storage.Document;
import dev.logd.storage.Prefix;
import dev.logd.storage.Refusal;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.Target;
import dev.logd.storage.Undo;
import dev.logd.storage.Write;
import dev.logd.storage.model.WriteBatch;
import dev.logd.storage.model.limits.MemoryPlan;
import dev.logd.storage.model.limits.Quota;
import dev.logd.storage.model.limits.Requester;
import dev.logd.storage.platform.threads.Clock;
import dev.logd.storage.record.history.Floor;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class UndoTest {
    private static final DocPath LOCK = new DocPath("/lock");

    private final SimStore store = new SimStore();

    /** The lock is commit 1, a mistake is commit 2, and the lock expires in commit 3. */
    @BeforeEach
    void letALockExpire() {
        store.start(StoreOptions.DEFAULT);
        store.commit(Write.put(LOCK.value(), Json.of("ann")).withTtl(Duration.ofSeconds(1)));
        store.put("/mistake", 1);
        store.pass(Duration.ofSeconds(3));
        assertThat(store.engine.published.commit()).isEqualTo(3);
    }

    private Undo.Report undo(Undo undo) {
        return store.await(store.engine.api().undo(undo, List.of()));
    }

    @Test
    void aRangeLeavesAndNamesWhatOnlyExpired() {
        for (Undo undo : List.of(Undo.of(2, 3).dryRun(), Undo.of(2, 3))) {
            Undo.Report report = undo(undo);

            assertThat(report.expired()).containsExactly(LOCK);
            assertThat(report.documents()).map(Document::path).containsExactly(new DocPath("/mistake"));
        }
        assertThat((Object) store.get(LOCK.value(), At.NOW)).isNull();
    }

    @Test
    void aLockThatWasTakenAgainDoesNotGoBackToItsExpiredHolder() {
        store.commit(Write.put(LOCK.value(), Json.of("bob")));
        store.commit(Write.delete(LOCK.value()));

        assertThat(undo(Undo.of(2, 5)).expired()).containsExactly(LOCK);
        assertThat((Object) store.get(LOCK.value(), At.NOW)).isNull();
    }

    @Test
    void theExpiryAloneCanBeUndoneAndShowsNoDeadline() {
        for (Undo undo : List.of(Undo.of(3, 3).dryRun(), Undo.of(3, 3))) {
            assertThat(undo(undo).documents())
                    .singleElement()
                    .extracting(Document::expires)
                    .isNull();
        }
        assertThat((Object) store.get(LOCK.value(), At.NOW)).isEqualTo(Json.of("ann"));
    }

    @Test
    void aDryRunChecksTheRulesAndSkippingCoversWhatBreaksThem() {
        store.setRules("/c/", Json.parse("{\"indexes\": {\"mail\": {\"fields\": [\"/mail\"], \"unique\": true}}}"));
        store.commit(customer("a", "a"), customer("b", "b"), customer("c", "c"));
        store.commit(customer("a", "x"), customer("b", "a"), Write.delete("/c/c"));
        long mistake = store.engine.published.commit();
        store.commit(customer("new", "b"));

        // Since b cannot have its address back, it keeps the one that a would need.
        Undo undo = Undo.of(mistake, mistake);
        assertThat(undo(undo).outcome()).isInstanceOf(Refusal.class);
        for (Undo each : List.of(undo.dryRun(), undo.skippingChanged())) {
            assertThat(store.engine.published.commit()).isEqualTo(mistake + 1);
            Undo.Report report = undo(each);

            assertThat(report.refused())
                    .map(failure -> failure.target().value())
                    .containsExactly("/c/b", "/c/a");
            assertThat(report.documents()).map(Document::path).containsExactly(new DocPath("/c/c"));
            assertThat(report.changed()).map(DocPath::value).containsExactly("/c/a", "/c/b");
        }
        assertThat(undo(undo.dryRun()).reverted()).containsExactly(new DocPath("/c/c"));
    }

    private static Write customer(String name, String mail) {
        return Write.put("/c/" + name, JsonObject.EMPTY.with("mail", Json.of(mail)));
    }

    @Test
    void rulesThatCompactionHasDroppedDoNotStopAnUndoOfWhatIsRetained() {
        store.setRules("/orders/", Json.parse("{\"retain\": \"forever\"}")).orThrow();
        long first = store.put("/orders/a", 1).commit();
        store.setRules("/other/", Json.parse("{\"retain\": \"1h\"}")).orThrow();
        long last = store.put("/orders/b", 1).commit();
        store.setRules("/other/", Json.parse("{\"retain\": \"2h\"}")).orThrow();
        store.checkpoint();
        // A compaction moves the horizon first, and the index lists the dropped lines until it is merged.
        Clock.Dated at = new Clock.Dated(last, store.scheduler.nowMillis());
        List<Floor> spared =
                store.engine.published.catalog().rules().retention().floorsOfCompaction(at);
        store.engine
                .files
                .history()
                .changeHorizon(old ->
                        old.compactedTo(at, at.timeMillis()).with(old.floors().raised(spared)));

        assertThat(undo(new Undo(first, last, new Prefix("/orders/"), false, false))
                        .documents())
                .map(doc -> doc.path().value())
                .containsExactly("/orders/a", "/orders/b");
    }

    @Test
    void planningEndsOnceTheClientHasLeft() {
        long commit = store.commit(IntStream.range(0, 8000)
                        .mapToObj(n -> Write.put("/d/" + n, Json.of(n)))
                        .toArray(Write[]::new))
                .commit();
        Requester leaver = new Requester() {
            @Override
            public boolean mayRead(Target target) {
                return true;
            }

            @Override
            public boolean hasLeft() {
                return true;
            }
        };
        assertThat(SimStore.faultOf(
                        () -> store.await(
                                store.engine.api().undo(Undo.of(commit, commit), Set.of(), List.of(), leaver)),
                        Code.UNAVAILABLE))
                .hasMessageContaining("left");
        assertThat(store.engine.published.commit()).isEqualTo(commit);
    }

    @Test
    void aPlanAndAReplayedReceiptAreChargedToTheirSubject() {
        MemoryPlan memory = store.engine.memory;
        MemoryPlan.Subject subject = new MemoryPlan.Subject(new Quota(1, "full"), new Quota(1, "full"));
        Requester requester = new Requester() {
            @Override
            public boolean mayRead(Target target) {
                return true;
            }

            @Override
            public MemoryPlan.Account account() {
                return memory.open(subject);
            }
        };
        WriteBatch batch = WriteBatch.of(List.of(Write.put("/large", Json.of("x".repeat(400_000)))), List.of());
        long commit =
                store.await(store.engine.api().commit(batch, true)).orThrow().commit();
        memory.open(subject).hold(memory.work, 1);

        SimStore.faultOf(
                () -> store.await(
                        store.engine.api().undo(Undo.of(commit, commit).dryRun(), Set.of(), List.of(), requester)),
                Code.OVERLOADED);
        SimStore.faultOf(() -> store.await(store.engine.pipeline.replay(commit, true, requester)), Code.OVERLOADED);
    }
}
