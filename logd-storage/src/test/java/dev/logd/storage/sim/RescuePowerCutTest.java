package dev.logd.storage.sim;

import static dev.logd.storage.sim.People.ANN;
import static dev.logd.storage.sim.People.BOB;
import static dev.logd.storage.sim.People.EVENTS;
import static dev.logd.storage.sim.People.MARK;
import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.storage.At;
import dev.logd.storage.Code;
import dev.logd.storage.DocPath;
import dev.logd.storage.Document;
import dev.logd.storage.LogPage;
import dev.logd.storage.LogQuery;
import dev.logd.storage.Query;
import dev.logd.storage.StoreException;
import dev.logd.storage.Target;
import dev.logd.storage.engine.rescue.OfflineStore;
import dev.logd.storage.engine.rescue.Repair;
import dev.logd.storage.engine.rescue.Restore;
import dev.logd.storage.model.VerifyReport;
import dev.logd.storage.model.WriteBatch;
import dev.logd.storage.model.limits.Requester;
import dev.logd.storage.platform.disk.Io;
import dev.logd.storage.record.format.Layout;
import dev.logd.storage.write.pipeline.CommitRequest;
import dev.logd.storage.write.steps.EraseStep;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** The power-cut simulation of erase, restore and repair. Each is cut at its first I/O call, then at a later one, and so on. */
class RescuePowerCutTest {
    /** {@code -Dstride=1} cuts at every call. */
    private static final int STRIDE = Integer.getInteger("stride", 5);

    private static final Path BACKUP = Path.of("/backup");

    private interface Trial {
        /** Returns whether the work ended before the cut. */
        boolean run(People people, long calls) throws IOException;
    }

    private static void cutEverywhere(Trial trial) {
        int uncut = 0;
        long calls = 0;
        for (; uncut < 3; calls += STRIDE) {
            try {
                uncut += trial.run(new People(calls), calls) ? 1 : 0;
            } catch (IOException | RuntimeException | AssertionError failure) {
                throw new AssertionError("With a cut after " + calls + " calls", failure);
            }
        }
        assertThat(calls).isGreaterThan(100);
    }

    /** The power fails at the end in any case, and most times when the process dies. */
    private static boolean cut(People people, long calls, Io.Task work) throws IOException {
        SimDisk disk = people.store.disk;
        disk.failAfter(calls, false, SimDisk.Failure.DEATH);
        try {
            work.run();
        } catch (SimScheduler.Died | IOException | StoreException failure) {
            if (!disk.isDead()) {
                throw failure;
            }
        }
        boolean ended = !disk.isDead();
        if (ended || people.random.nextInt(4) > 0) {
            disk.cutPower(people.random);
        }
        disk.revive();
        return ended;
    }

    private static void start(People people) {
        people.store.start(People.OPTIONS);
        people.store.pass(Duration.ofSeconds(3));
    }

    @Test
    void anErasureHasNotBegunOrFinishesByItself() {
        cutEverywhere((people, calls) -> {
            SimStore store = people.store;
            long newest = store.engine.published.commit();
            List<String> all = people.history(newest);
            List<String> others = people.history(newest, ANN, EVENTS);
            String tx = store.engine.transactions.open().begin(null).id();
            store.await(store.engine.transactions.stage(
                    tx, WriteBatch.of(List.of(People.writeOf(9)), List.of()), Requester.OWNER));
            List<Long> answered = new ArrayList<>();

            boolean ended = cut(people, calls, () -> {
                for (Target target : List.of(EVENTS, ANN)) {
                    CompletableFuture<?> erased = store.engine.api().erase(target, List.of());
                    for (int i = 0; i < 3; i++) {
                        answered.add(store.put("/meanwhile", i).commit());
                    }
                    store.await(erased);
                }
            });

            assertThat(ended ? store.filesWith(MARK) : List.<Path>of()).isEmpty();
            people.assertWhole();
            start(people);
            assertThat(people.history(newest, ANN, EVENTS)).isEqualTo(others);
            assertThat(store.log(LogQuery.all().after(newest).matching(Query.of(new DocPath("/meanwhile")))))
                    .map(LogPage.Commit::count)
                    .containsAll(answered);
            if (store.engine.files.history().erasures().last() == 0) {
                assertThat(people.history(newest)).isEqualTo(all);
            } else if (store.get(ANN.value(), At.NOW) == null) {
                assertThat(store.filesWith(MARK)).isEmpty();
                assertThat(people.whoLikes("tea")).containsExactly(BOB.value());
                assertThat(store.commit(People.writeOf(5)).replayed()).isTrue();
            } else {
                assertThat(store.filesWith(MARK + "-event")).isEmpty();
            }
            store.engine.close();
            people.assertWhole();
            return ended;
        });
    }

    @Test
    void aRestoreIsWholeOrIsRefusedAndCanBeRunAgain() {
        cutEverywhere((people, calls) -> {
            SimStore store = people.store;
            At.Commit at = new At.Commit(store.engine.published.commit() - 4);
            List<String> history = people.history(at.count());
            List<Document> documents = people.documents(at);
            String timeline = store.engine.published.timeline().id();
            store.backUp(store.disk, BACKUP);
            store.engine.close();
            store.disk.deleteTree(SimStore.LAYOUT.root());
            store.disk.sync(List.of(Path.of("/")));
            Restore restore = new Restore(store.offline(), SimStore.LAYOUT.root());

            boolean ended = cut(people, 3 * calls, () -> restore.from(BACKUP, at));

            if (store.disk.exists(SimStore.LAYOUT.restoring())
                    || store.disk.list(SimStore.LAYOUT.root()).isEmpty()) {
                assertThat(ended).isFalse();
                if (store.disk.exists(SimStore.LAYOUT.restoring())) {
                    SimStore.faultOf(() -> start(people), Code.UNAVAILABLE);
                }
                new Restore(store.offline(), SimStore.LAYOUT.root()).from(BACKUP, at);
            }
            people.assertWhole();
            start(people);
            assertThat(people.history(Long.MAX_VALUE)).isEqualTo(history);
            assertThat(people.documents(At.NOW)).isEqualTo(documents);
            assertThat(store.engine.published.timeline().forkedAt(timeline)).isEqualTo(at.count());
            assertThat(people.whoLikes("bob4")).containsExactly(BOB.value());
            assertThat(store.commit(People.writeOf(4)).replayed()).isTrue();
            assertThat(store.commit(People.writeOf(5)).replayed()).isFalse();
            return ended;
        });
    }

    @Test
    void aRepairMendsOrGivesUpEachFileWhole() {
        cutEverywhere((people, calls) -> {
            SimStore store = people.store;
            long newest = store.engine.published.commit();
            List<String> others = people.history(newest, ANN);
            store.backUp(store.disk, BACKUP);
            store.engine.close();
            for (Target target : List.of(ANN, BOB, EVENTS)) {
                Path file = SimStore.LAYOUT.history(target);
                store.disk.damage(file, people.random);
                store.disk.sync(List.of(store.disk.exists(file) ? file : file.getParent()));
            }
            store.disk.delete(new Layout(BACKUP).history(ANN));
            store.disk.sync(List.of(new Layout(BACKUP).history(ANN).getParent()));
            OfflineStore shop = store.offline();

            boolean ended = cut(
                    people,
                    2 * calls,
                    () -> new Repair(shop, SimStore.LAYOUT.root()).run(BACKUP, List.of(ANN.value())));

            VerifyReport left = store.offline().verify(SimStore.LAYOUT);
            assertThat(left.damaged()).isSubsetOf(ended ? List.of() : List.of(ANN, BOB, EVENTS));
            if (!left.damaged().isEmpty() && left.commit() == newest) {
                new Repair(shop, SimStore.LAYOUT.root())
                        .run(BACKUP, left.damaged().contains(ANN) ? List.of(ANN.value()) : List.of());
            }
            start(people);
            assertThat(people.history(newest, ANN)).isEqualTo(others);
            assertThat(store.filesWith(MARK + "-first")).isEmpty();
            assertThat(people.whoLikes("tea")).containsExactly(BOB.value());
            store.engine.close();
            people.assertWhole();
            return ended;
        });
    }

    @Test
    void anErasureEndsAfterAFailedCallAndACompactionBesideIt() {
        cutEverywhere((people, calls) -> {
            SimStore store = people.store;
            store.await(store.engine.pipeline.submit(
                    new CommitRequest(List.of(new EraseStep(EVENTS, null, null)), List.of(), List.of(), null, false)));
            store.disk.failAfter(2 * calls, false, SimDisk.Failure.ERROR);
            boolean erased =
                    store.await(store.engine.api().erase(ANN, List.of()).handle((done, failure) -> failure == null));
            boolean undisturbed = store.disk.hasPlannedFailure();
            store.disk.failAfter(0, false, null);
            if (!erased && calls % 2 == 0) {
                erased = store.await(
                        store.engine.api().erase(ANN, List.of()).handle((done, failure) -> failure == null));
            }
            assertThat(erased ? store.filesWith(MARK) : List.<Path>of()).isEmpty();
            cut(
                    people,
                    people.random.nextInt(400),
                    () -> store.await(store.engine
                            .api()
                            .compact(new At.Commit(store.engine.published.commit() + 1))
                            .exceptionally(failure -> null)));
            people.assertWhole();
            start(people);

            assertThat(store.engine.api().status().erasure()).isNull();
            assertThat(store.filesWith(store.get(ANN.value(), At.NOW) == null ? MARK : MARK + "-event"))
                    .isEmpty();
            store.engine.close();
            people.assertWhole();
            return undisturbed;
        });
    }
}
