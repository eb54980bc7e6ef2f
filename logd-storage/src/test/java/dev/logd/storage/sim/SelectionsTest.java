package dev.logd.storage.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.match.Json;
import dev.logd.match.JsonObject;
import dev.logd.match.Patch;
import dev.logd.match.Pattern;
import dev.logd.storage.Action;
import dev.logd.storage.At;
import dev.logd.storage.Code;
import dev.logd.storage.DocPath;
import dev.logd.storage.Document;
import dev.logd.storage.Find;
import dev.logd.storage.Found;
import dev.logd.storage.Outcome;
import dev.logd.storage.Receipt;
import dev.logd.storage.Refusal;
import dev.logd.storage.Selection;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.Target;
import dev.logd.storage.Write;
import dev.logd.storage.model.MixedData;
import dev.logd.storage.model.Model;
import dev.logd.storage.model.Selections;
import dev.logd.storage.model.WriteBatch;
import dev.logd.storage.model.limits.Requester;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

/** A store with indexes, one without, and a plain model. */
class SelectionsTest {
    private static final StoreOptions OPTIONS = StoreOptions.DEFAULT.checkpointBytes(150_000);

    private final SimStore indexed = new SimStore();
    private final SimStore plain = new SimStore();
    private final Model model = new Model();
    private Random random;
    private MixedData data;
    private int served;

    @Property(tries = 10, seed = "14")
    void indexesChangeNoPageNowInThePastOrInATransaction(@ForAll long seed) {
        new SelectionsTest().run(seed);
    }

    private void run(long seed) {
        random = new Random(seed);
        data = new MixedData(random);
        indexed.tuneBy(random.nextLong());
        plain.tuneBy(random.nextLong());
        both(store -> store.start(OPTIONS));
        commit(Stream.generate(() -> Write.put(data.path(), data.document()))
                .limit(150)
                .toList());
        setRules("/d/", Json.parse("{\"indexes\": {\"a\": {\"fields\": [\"/a\"]}}}"));
        for (int i = 0; i < 150; i++) {
            if (i == 30 || random.nextInt(50) == 0) {
                setRules(random.nextInt(3) == 0 ? "/" : "/d/", data.rules());
            }
            act(random.nextInt(100));
        }
        assertThat(served).as("pages that an index served").isPositive();
    }

    private void both(Consumer<SimStore> action) {
        List.of(indexed, plain).forEach(action);
    }

    private void setRules(String prefix, Json rules) {
        indexed.setRules(prefix, rules).orThrow();
        plain.setRules(prefix, JsonObject.EMPTY).orThrow();
        model.commit(List.of());
    }

    private void act(int roll) {
        long horizon = plain.engine.api().status().horizon();
        long past = horizon + random.nextInt((int) (model.newest() - horizon) + 1);
        if (roll < 8) {
            drainAndReadBack(data.selection());
        } else if (roll < 35) {
            commit(writes());
        } else if (roll < 42) {
            indexed.checkpoint();
        } else if (roll < 43) {
            both(store -> store.await(store.engine.api().compact(new At.Commit(past + 1))));
        } else if (roll < 45) {
            indexed.crash();
        } else if (roll < 70) {
            compare(SimStore::find, model.documents(model.newest()));
        } else if (roll < 88) {
            compare((store, find) -> store.find(find.at(new At.Commit(past))), model.documents(past));
        } else {
            compareInTransactions();
        }
    }

    /** Deletes from the front of a selection, which leaves gaps in its index, and then reads it as it was in between. */
    private void drainAndReadBack(Selection selection) {
        Write delete = Write.of(selection.limit(1 + random.nextInt(5)), new Action.Delete())
                .ifCount(Pattern.parse("{\"$gte\":0}"));
        commit(List.of(delete));
        long between = model.newest();
        compare(selection, SimStore::find, model.documents(between));
        commit(List.of(delete));
        indexed.checkpoint();
        compare(selection, (store, find) -> store.find(find.at(new At.Commit(between))), model.documents(between));
    }

    private List<Write> writes() {
        return Stream.generate(data::write).limit(1 + random.nextInt(8)).toList();
    }

    private void commit(List<Write> writes) {
        List<Target> expected = model.expand(writes).stream().map(Write::target).toList();
        both(store -> assertThat(store.commit(writes.toArray(Write[]::new)).writes())
                .map(Receipt.Written::target)
                .isEqualTo(expected));
        if (!expected.isEmpty()) {
            model.commit(writes);
        }
    }

    private void compareInTransactions() {
        Map<String, Json> seen = new TreeMap<>(model.documents(model.newest()));
        List<Write> staged = writes();
        staged.forEach(write -> Model.apply(write, seen));
        Map<SimStore, String> ids = new HashMap<>();
        both(store -> {
            ids.put(store, store.engine.transactions.open().begin(null).id());
            store.await(
                    store.engine.transactions.stage(ids.get(store), WriteBatch.of(staged, List.of()), Requester.OWNER));
        });
        commit(writes());
        compare((store, find) -> store.await(store.engine.txReads.find(ids.get(store), find, target -> true)), seen);
        both(store -> store.await(store.engine.transactions.abort(ids.get(store))));
    }

    private void compare(BiFunction<SimStore, Find, Found> read, Map<String, Json> documents) {
        compare(data.selection(), read, documents);
    }

    private void compare(Selection unlimited, BiFunction<SimStore, Find, Found> read, Map<String, Json> documents) {
        int limit = 1 + random.nextInt(40);
        Selection selection = unlimited.limit(limit);
        List<String> all = Selections.all(selection, documents);
        both(store -> {
            String after = null;
            for (int from = 0; from == 0 || after != null; from += limit) {
                Find find = Find.of(selection).after(after);
                Found page = read.apply(store, from == 0 ? find.withCount() : find);
                assertThat(page.docs())
                        .as("%s sorted by %s, from %s", selection.match(), selection.sort(), page.index())
                        .map(doc -> Map.entry(doc.path().value(), doc.value()))
                        .isEqualTo(all.stream()
                                .skip(from)
                                .limit(limit)
                                .map(path -> Map.entry(path, documents.get(path)))
                                .toList());
                assertThat(page.count()).isEqualTo(from == 0 ? Long.valueOf(all.size()) : null);
                assertThat(page.next() != null).isEqualTo(from + limit < all.size());
                served += page.index() == null ? 0 : 1;
                after = page.next();
            }
        });
    }

    @Test
    void aDescendingListingOfThePastHasTheEntryAtTheEndOfAGap() {
        indexed.start(StoreOptions.DEFAULT);
        indexed.setRules("/t/", Json.parse("{\"indexes\": {\"p\": {\"fields\": [\"/priority\"]}}}"))
                .orThrow();
        indexed.commit(IntStream.range(10, 35)
                .mapToObj(n -> Write.put("/t/" + n, JsonObject.EMPTY.with("priority", Json.of(n))))
                .toArray(Write[]::new));
        indexed.checkpoint();
        indexed.commit(
                IntStream.range(15, 35).mapToObj(n -> Write.delete("/t/" + n)).toArray(Write[]::new));
        Find top = Find.of(Selection.under("/t/").sortedBy("-/priority"));
        List<Document> then = indexed.find(top).docs();
        indexed.commit(Write.delete("/t/14"));
        indexed.checkpoint();
        assertThat(indexed.find(top.at(new At.Commit(3))).docs()).hasSize(5).isEqualTo(then);
    }

    private static Write job(int number) {
        return Write.put("/jobs/" + number, Json.parse("{\"state\": \"ready\", \"at\": " + number + "}"));
    }

    private static final Selection READY = Selection.under("/jobs/")
            .matching(Pattern.parse("{\"state\": \"ready\"}"))
            .sortedBy("/at")
            .limit(1);
    private static final Write CLAIM = Write.of(READY, new Action.Merge(Patch.parse("{\"state\": \"done\"}")));
    private static final Json BY_STATE = Json.parse("{\"indexes\": {\"ready\": {\"fields\": [\"/state\", \"/at\"]}}}");

    @Test
    void finishedJobsDoNotPileUpInFrontOfAQueue() {
        indexed.start(StoreOptions.DEFAULT);
        indexed.commit(IntStream.range(0, 1500).mapToObj(SelectionsTest::job).toArray(Write[]::new));
        indexed.setRules("/jobs/", BY_STATE).orThrow();
        for (int i = 0; i < 1200; i++) {
            assertThat(indexed.commit(CLAIM).writes().get(0).target().value()).isEqualTo("/jobs/" + i);
            if (i % 500 == 0) {
                indexed.checkpoint();
            }
        }
        assertThat(indexed.find(Find.of(READY)).examined()).isLessThan(40);
        indexed.compactAll();
        indexed.restart();
        assertThat(indexed.find(Find.of(READY)).examined())
                .as("after a compaction")
                .isEqualTo(4);
    }

    @Test
    void claimsThatArriveTogetherGetAJobEachAndShareSyncs() {
        indexed.start(StoreOptions.DEFAULT);
        indexed.commit(IntStream.range(0, 50).mapToObj(SelectionsTest::job).toArray(Write[]::new));
        List<Integer> batches = new ArrayList<>();
        indexed.engine.pipeline.observe((commits, nanos) -> batches.add(commits));
        List<CompletableFuture<Outcome>> claims = Stream.generate(
                        () -> indexed.engine.api().commit(WriteBatch.of(List.of(CLAIM), List.of()), false))
                .limit(51)
                .toList();
        assertThat(claims.subList(0, 50))
                .map(claim ->
                        indexed.await(claim).orThrow().writes().get(0).target().value())
                .isEqualTo(IntStream.range(0, 50).mapToObj(i -> "/jobs/" + i).toList());
        assertThat(((Refusal) indexed.await(claims.get(50))).code()).isEqualTo(Code.COUNT_MISMATCH);
        assertThat(batches).containsExactly(50);
    }

    @Test
    void aScanBeyondTheLimitNamesTheIndexThatEndsIt() {
        indexed.start(StoreOptions.DEFAULT.maxScan(10));
        indexed.commit(IntStream.range(0, 11).mapToObj(SelectionsTest::job).toArray(Write[]::new));
        assertThat(SimStore.faultOf(() -> indexed.commit(CLAIM), Code.NEEDS_INDEX))
                .hasMessageEndingWith("{\"fields\":[\"/state\",\"/at\"]}");
        assertThat(indexed.find(Find.of(Selection.under("/jobs/"))).docs()).hasSize(11);
        indexed.setRules("/jobs/", BY_STATE).orThrow();
        assertThat(indexed.commit(CLAIM).writes()).hasSize(1);
    }

    @Test
    void aReadThatShowsAStagedSelectionConflictsIfThatWouldNowPickAnother() {
        indexed.start(StoreOptions.DEFAULT);
        indexed.commit(job(5));
        String tx = indexed.engine.transactions.open().begin(null).id();
        indexed.await(indexed.engine.transactions.stage(tx, WriteBatch.of(List.of(CLAIM), List.of()), Requester.OWNER));
        assertThat(indexed.await(indexed.engine.txReads.get(tx, new DocPath("/jobs/5"), Requester.OWNER))
                        .value()
                        .toString())
                .contains("done");
        indexed.restart();
        indexed.commit(job(1));
        assertThat(((Refusal) indexed.await(indexed.engine.transactions.commit(tx, List.of(), false, Requester.OWNER)))
                        .code())
                .isEqualTo(Code.READ_CONFLICT);
    }

    @Test
    void aListingLeavesOnlyItsFirstDocumentsInTheCache() throws IOException {
        plain.copiesDocuments = false;
        plain.start(StoreOptions.DEFAULT);
        plain.commit(IntStream.range(100, 400)
                .mapToObj(n -> Write.put("/d/" + n, Json.of(n)))
                .toArray(Write[]::new));
        plain.restart();
        Find all = Find.of(Selection.under("/d/").limit(1000));
        assertThat(plain.find(all).docs()).hasSize(300);

        plain.flipByte(SimStore.LAYOUT.history(new DocPath("/d/199")), 20);
        plain.flipByte(SimStore.LAYOUT.history(new DocPath("/d/399")), 20);
        assertThat(plain.find(all).damaged()).containsExactly(new DocPath("/d/399"));
    }
}
