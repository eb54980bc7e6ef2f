package dev.logd.storage.sim;

import static dev.logd.storage.sim.People.ANN;
import static dev.logd.storage.sim.People.BOB;
import static dev.logd.storage.sim.People.EVENTS;
import static dev.logd.storage.sim.People.MARK;
import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.match.Json;
import dev.logd.match.Pattern;
import dev.logd.storage.At;
import dev.logd.storage.Code;
import dev.logd.storage.Document;
import dev.logd.storage.Find;
import dev.logd.storage.Labels;
import dev.logd.storage.LiveStep;
import dev.logd.storage.LogPage;
import dev.logd.storage.LogQuery;
import dev.logd.storage.Outcome;
import dev.logd.storage.Prefix;
import dev.logd.storage.Query;
import dev.logd.storage.Receipt;
import dev.logd.storage.Refusal;
import dev.logd.storage.Selection;
import dev.logd.storage.Target;
import dev.logd.storage.Write;
import dev.logd.storage.engine.AsyncStore;
import dev.logd.storage.maintenance.backup.DirectorySink;
import dev.logd.storage.model.BackupSink;
import dev.logd.storage.model.QueryJson;
import dev.logd.storage.model.RulesChange;
import dev.logd.storage.model.Staging;
import dev.logd.storage.model.VersionCondition;
import dev.logd.storage.model.WriteBatch;
import dev.logd.storage.model.limits.Requester;
import dev.logd.storage.platform.disk.Faults;
import dev.logd.storage.platform.threads.Scheduler;
import dev.logd.storage.record.format.Hashes;
import dev.logd.storage.write.pipeline.CommitRequest;
import dev.logd.storage.write.steps.EraseStep;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ErasureTest {
    private final People people = new People(1);
    private final SimStore store = people.store;

    @Test
    void thePastIsRefusedAndTheLogKeepsItsStamps() throws IOException {
        long newest = store.engine.published.commit();
        LogQuery ofAnn = LogQuery.all().after(people.horizon()).matching(Query.of(ANN));
        List<LogPage.Entry> stamps = store.log(ofAnn).stream()
                .flatMap(commit -> commit.entries().stream()
                        .map(entry -> new LogPage.Entry(
                                ANN,
                                entry.txSeq(),
                                Hashes.ofErased(commit.count()),
                                Labels.NONE,
                                null,
                                null,
                                false,
                                false,
                                true,
                                null,
                                false,
                                true)))
                .toList();

        people.erase(ANN);
        people.erase(EVENTS);

        for (int life = 0; life < 2; life++) {
            SimStore.faultOf(() -> store.get(ANN.value(), new At.Commit(newest)), Code.ERASED);
            assertThat((Object) store.get(ANN.value(), At.NOW)).isNull();
            assertThat(people.documents(new At.Commit(newest)))
                    .map(Document::path)
                    .contains(BOB)
                    .doesNotContain(ANN);
            assertThat(store.log(ofAnn).stream()
                            .flatMap(commit -> commit.entries().stream())
                            .limit(stamps.size()))
                    .isEqualTo(stamps);
            assertThat(store.log(tagged("shared")))
                    .isNotEmpty()
                    .allMatch(commit -> commit.entries().size() == 1
                            && commit.entries().get(0).target().equals(BOB));
            store.engine.close();
            store.disk.deleteTree(SimStore.LAYOUT.index());
            store.start(People.OPTIONS);
        }
        store.compactAll();
        store.engine.close();
        people.assertWhole();
    }

    private LogQuery tagged(String tag) {
        return LogQuery.all()
                .after(people.horizon())
                .matching(QueryJson.parse(Json.parse("[{\"tags\": [\"" + tag + "\"]}]")));
    }

    @Test
    void readersAndBackupsDoNotWaitForTheWiping() throws IOException {
        long newest = store.engine.published.commit();
        for (Target target : List.of(ANN, EVENTS)) {
            store.await(store.engine.pipeline.submit(
                    new CommitRequest(List.of(new EraseStep(target, null, null)), List.of(), List.of(), null, false)));
        }

        SimStore.faultOf(() -> store.get(ANN.value(), new At.Commit(newest)), Code.ERASED);
        assertThat(people.history(newest).toString()).doesNotContain(MARK);
        assertThat(store.log(tagged(MARK + 5))).isEmpty();
        assertThat(store.filesWith(MARK)).isNotEmpty();
        store.backUp(store.disk, Path.of("/backup"));
        assertThat(store.filesWith(Path.of("/backup"), MARK)).isEmpty();
    }

    @Test
    void whatIsWrittenAfterwardsStaysEvenIfItIsTheSame() throws IOException {
        CompletableFuture<Outcome> erased = store.engine.api().erase(ANN, List.of());
        while (store.get(ANN.value(), At.NOW) != null) {
            store.pass(Duration.ofMillis(1));
        }
        long again = store.commit(
                        Write.put(ANN.value(), People.person(MARK + 5)).withTags(MARK + 5))
                .commit();
        store.await(erased);
        store.restart();

        assertThat(people.whoLikes(MARK + 5)).containsExactly(ANN.value());
        assertThat(store.log(tagged(MARK + 5))).map(LogPage.Commit::count).containsExactly(again);
        assertThat(store.filesWith(MARK + "-first")).isEmpty();
    }

    @Test
    void anIndexThatIsBeingBuiltKeepsNothing() throws IOException {
        store.commit(IntStream.range(0, 1500)
                .mapToObj(n -> Write.put("/people/z" + n, People.person("z" + n)))
                .toArray(Write[]::new));
        CompletableFuture<Outcome> built = store.engine.rules.change(new RulesChange(
                new Prefix("/"),
                Json.parse("{\"indexes\": {\"all\": {\"fields\": [\"/email\"]}}}"),
                VersionCondition.ANY,
                List.of()));
        while (store.engine.api().status().building() == null
                || store.engine.api().status().building().documents() == 0) {
            store.put("/tick", 1);
        }
        people.erase(ANN);
        people.erase(EVENTS);

        store.await(built).orThrow();
        assertThat(store.filesWith(MARK)).isEmpty();
    }

    @Test
    void aLiveSelectionThatResumesLosesTheDocument() {
        long position = store.engine.published.commit();
        people.erase(ANN);
        Selection all = Selection.under("/people/").matching(Pattern.parse("{\"likes\": {\"$some\": \"tea\"}}"));

        assertThat(firstStep(all, position).removed()).containsExactly(ANN);
        assertThat(firstStep(all.limit(1), position).reset()).isTrue();
    }

    private LiveStep firstStep(Selection selection, long after) {
        return store.await(
                store.engine.api().follow(selection, after, any -> true).next(Duration.ZERO));
    }

    @Test
    void aTransactionThatHasListedTheDocumentConflicts() {
        String tx = store.engine.transactions.open().begin(null).id();
        store.await(store.engine.txReads.find(
                tx,
                Find.of(Selection.under("/people/").matching(Pattern.parse("{\"email\": \"MARK5\"}"))),
                any -> true));
        store.await(store.engine.transactions.stage(
                tx, WriteBatch.of(List.of(Write.put("/copy", Json.of(1))), List.of()), Requester.OWNER));
        people.erase(ANN);

        assertThat(((Refusal) store.await(store.engine.transactions.commit(tx, List.of(), false, Requester.OWNER)))
                        .code())
                .isEqualTo(Code.READ_CONFLICT);
    }

    @Test
    void aDamagedDocumentIsErasedWhileTheStoreRuns() throws IOException {
        store.restart();
        store.flipByte(SimStore.LAYOUT.history(ANN), store.disk.readAll(SimStore.LAYOUT.history(ANN)).length - 30);
        store.pass(Duration.ofMinutes(2));
        assertThat(store.engine.api().status().damaged()).containsOnlyKeys(SimStore.LAYOUT.history(ANN));
        people.erase(ANN);

        assertThat(store.engine.api().status().damaged()).isEmpty();
        assertThat(store.filesWith(MARK + "-first")).isEmpty();
        store.commit(Write.put(BOB.value(), People.person(MARK + 5)));
        store.engine.close();
        people.assertWhole();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRetryIsAnsweredAlikeWhateverItCarries(boolean wiped) {
        Write guess = Write.put(ANN.value(), Json.of("a wrong guess")).withId(MARK + "-id5");
        if (wiped) {
            people.erase(ANN);
        } else {
            store.await(store.engine.pipeline.submit(
                    new CommitRequest(List.of(new EraseStep(ANN, null, null)), List.of(), List.of(), null, false)));
        }
        long newest = store.engine.published.commit();

        assertThat(store.commit(guess))
                .isEqualTo(store.commit(People.writeOf(5)))
                .matches(Receipt::replayed);
        assertThat(stage(store.engine.transactions.open().begin(null).id(), guess)
                        .refusal())
                .isNull();
        for (Write other : List.of(
                Write.put("/elsewhere", Json.of(1)).withId(MARK + "-id5"),
                Write.put(BOB.value(), Json.of(1)).withId("bob-5"))) {
            Outcome outcome = store.await(store.engine.api().commit(WriteBatch.of(List.of(other), List.of()), false));
            assertThat(((Refusal) outcome).code()).isEqualTo(Code.ID_REUSED);
        }
        assertThat(store.engine.published.commit()).isEqualTo(newest);
    }

    private Staging stage(String tx, Write write) {
        return store.await(
                store.engine.transactions.stage(tx, WriteBatch.of(List.of(write), List.of()), Requester.OWNER));
    }

    @Test
    void aTransactionCommitsBeforeAnErasureOrNotAtAll() throws IOException {
        Set<Boolean> outcomes = new HashSet<>();
        for (int round = 0; round < 30; round++) {
            String tx = store.engine.transactions.open().begin(null).id();
            stage(tx, Write.put(ANN.value(), Json.of("STAGED")));
            CompletableFuture<Outcome> early =
                    round % 2 == 0 ? store.engine.transactions.commit(tx, List.of(), false, Requester.OWNER) : null;
            store.await(store.scheduler.call(Scheduler.Lane.WORK, () -> true));

            CompletableFuture<Outcome> erased = store.engine.api().erase(ANN, List.of());
            CompletableFuture<Outcome> commit =
                    early != null ? early : store.engine.transactions.commit(tx, List.of(), false, Requester.OWNER);
            store.await(erased).orThrow();

            outcomes.add(store.await(commit.handle(
                    (receipt, fault) -> fault != null && Faults.of(fault).code() == Code.TX_ABORTED)));
            assertThat(store.filesWith("STAGED")).isEmpty();
        }
        assertThat(outcomes).containsExactlyInAnyOrder(true, false);
    }

    @Test
    void aSlowBackupHoldsUpNeitherAnErasureNorASnapshotAndStaysWhole() throws IOException {
        store.commit(IntStream.range(0, 50)
                .mapToObj(n -> Write.put("/a/" + n, Json.of(n)))
                .toArray(Write[]::new));
        List<Document> before = people.documents(At.NOW);
        SimStore copy = new SimStore();
        DirectorySink directory = new DirectorySink(copy.disk, SimStore.LAYOUT.root());
        List<CompletableFuture<?>> others = new ArrayList<>();
        BackupSink slow = new BackupSink() {
            @Override
            public void add(String name, long size, Content content) throws IOException {
                if (others.isEmpty()) {
                    others.add(store.engine.api().erase(ANN, List.of()));
                    others.add(store.engine.maintenance.copy(
                            new DirectorySink(new SimDisk(), Path.of("/snapshot")), 2, false));
                }
                store.pass(Duration.ofMillis(100));
                assertThat(!name.equals("paths/a/9.diff") || others.stream().allMatch(CompletableFuture::isDone))
                        .isTrue();
                directory.add(name, size, content);
            }

            @Override
            public void finish() throws IOException {
                directory.finish();
            }
        };

        store.await(store.engine.api().backup(slow, AsyncStore.FORMAT));

        others.forEach(store::await);
        assertThat(store.filesWith(MARK + "-first")).isEmpty();
        assertThat(copy.offline().verify(SimStore.LAYOUT).problems()).isEmpty();
        copy.start(People.OPTIONS);
        assertThat(copy.find(Find.of(Selection.under("/"))).docs()).isEqualTo(before);
    }
}
