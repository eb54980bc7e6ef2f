package dev.logd.storage.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.match.Json;
import dev.logd.match.Pattern;
import dev.logd.storage.Action;
import dev.logd.storage.At;
import dev.logd.storage.Code;
import dev.logd.storage.DocPath;
import dev.logd.storage.Document;
import dev.logd.storage.Find;
import dev.logd.storage.Found;
import dev.logd.storage.Outcome;
import dev.logd.storage.Prefix;
import dev.logd.storage.Query;
import dev.logd.storage.Refusal;
import dev.logd.storage.Selection;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.Target;
import dev.logd.storage.Unless;
import dev.logd.storage.Write;
import dev.logd.storage.model.RulesChange;
import dev.logd.storage.model.VersionCondition;
import dev.logd.storage.model.WriteBatch;
import dev.logd.storage.model.limits.Requester;
import dev.logd.storage.platform.threads.Scheduler;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

/** What one request costs is bounded, and is paid before its commit is accepted. */
class CostlyRequestsTest {
    private final SimStore store = new SimStore();

    private void putAll(String prefix, int count, IntFunction<String> document) {
        store.commit(IntStream.range(0, count)
                .mapToObj(n -> Write.put(prefix + n, Json.parse(document.apply(n))))
                .toArray(Write[]::new));
    }

    private static Json index(String definition) {
        return Json.parse("{\"indexes\": {\"i\": " + definition + "}}");
    }

    private static Find count(String prefix, String match) {
        return Find.of(Selection.under(prefix).matching(Pattern.parse(match)).limit(0))
                .withCount();
    }

    @Property(tries = 10, seed = "5")
    void aDocumentOnWhichAWhereFailsCanBeDeletedWhileItsIndexIsBuilt(@ForAll long seed) {
        CostlyRequestsTest test = new CostlyRequestsTest();
        test.store.seed = seed;
        test.deleteDuringBuild();
    }

    private void deleteDuringBuild() {
        store.start(StoreOptions.DEFAULT);
        putAll("/p/", 600, n -> n == 599 ? "{\"prices\": []}" : "{\"prices\": [1]}");
        Json rules = index("{\"fields\": [\"/a\"], \"where\": {\"$jsonpath\": \"$.prices.max()\"}}");
        CompletableFuture<Outcome> change =
                store.engine.rules.change(new RulesChange(new Prefix("/p/"), rules, VersionCondition.ANY, List.of()));
        while (store.engine.api().status().building() == null
                || store.engine.api().status().building().documents() == 0) {
            store.await(store.scheduler.call(Scheduler.Lane.WORK, () -> true));
            if (change.isDone()) {
                break;
            }
        }
        store.commit(Write.delete("/p/599"));
        store.await(change);
        assertThat(store.engine.api().status().halted()).isFalse();
        store.setRules("/p/", rules).orThrow();
        store.crash();
        assertThat(store.get("/p/599", At.NOW)).isNull();
    }

    @Test
    void documentsThatAreCostlyForAWhereAreDeletedWithoutABudgetForIt() {
        store.start(StoreOptions.DEFAULT);
        String where = "{\"body\": {\"$regex\": \"[a-z ]{100}[0-9]\"}}";
        store.setRules("/n/", index("{\"fields\": [\"/n\"], \"unique\": true, \"where\": " + where + "}"))
                .orThrow();
        for (int n = 0; n < 4; n++) {
            // Two share their value, which they may, since the where leaves the second out.
            store.commit(Write.put(
                    "/n/" + n,
                    Json.parse("{\"n\": %d, \"body\": \"%s\"}"
                            .formatted(n / 2, "a".repeat(1000) + (n % 2 == 0 ? "7" : "")))));
        }
        assertThat(store.find(count("/n/", where)))
                .extracting(Found::index, Found::count)
                .containsExactly("i", 2L);
        store.engine.close();
        store.start(StoreOptions.DEFAULT.maxMatchSteps(5000));
        store.commit(
                IntStream.range(0, 4).mapToObj(n -> Write.delete("/n/" + n)).toArray(Write[]::new));
        assertThat(store.find(count("/n/", where)).count()).isZero();
    }

    @Test
    void eachDocumentOfAScanHasABudgetOfItsOwn() {
        store.start(StoreOptions.DEFAULT.maxMatchSteps(100_000));
        for (int batch = 0; batch < 3; batch++) {
            putAll(
                    "/m/" + batch + "-",
                    100,
                    n -> "{\"body\": \"" + "x".repeat(1000) + (n == 7 ? "Password reset" : "") + "\"}");
        }
        String match = "{\"body\": {\"$regex\": \"(?i)password reset\"}}";
        assertThat(store.find(count("/m/", match)).count()).isEqualTo(3);
        assertThat(store.commit(Write.of(
                                Selection.under("/m/")
                                        .matching(Pattern.parse(match))
                                        .limit(10),
                                new Action.Delete()))
                        .writes())
                .hasSize(3);
        SimStore.faultOf(() -> store.find(count("/m/", "{\"body\": {\"$regex\": \"x{500}y\"}}")), Code.MATCH_ERROR);
    }

    @Test
    void anIndexThatOtherPrefixesShareCostsAFewTimesTheScanAtMost() {
        store.start(StoreOptions.DEFAULT);
        store.setRules("/t/", index("{\"fields\": [\"/n\"]}")).orThrow();
        for (int tenant = 0; tenant < 200; tenant++) {
            putAll("/t/" + tenant + "/", 10, n -> "{\"n\": " + -n + "}");
        }
        Found found = store.find(Find.of(Selection.under("/t/77/").sortedBy("/n")));
        assertThat(found.docs())
                .map(doc -> doc.path().value())
                .isEqualTo(
                        IntStream.range(0, 10).mapToObj(n -> "/t/77/" + (9 - n)).toList());
        assertThat(found.examined()).isLessThan(60);
    }

    @Test
    void aDocumentThatManyEntriesLeadToIsReadOnce() {
        store.start(StoreOptions.DEFAULT);
        store.setRules("/t/", index("{\"fields\": [{\"each\": \"/tags\"}]}")).orThrow();
        putAll("/t/", 10, n -> "{\"tags\": " + IntStream.range(0, 100).boxed().toList() + "}");
        Found found = store.find(count("/t/", "{\"tags\": {\"$some\": {\"$gte\": 0}}}"));
        assertThat(found).extracting(Found::count, Found::examined).containsExactly(10L, 1000L + 10);
    }

    @Test
    void aScanEndsOnceItsClientHasLeft() {
        store.start(StoreOptions.DEFAULT);
        putAll("/d/", 8000, n -> "{\"n\": 1}");
        AtomicInteger seen = new AtomicInteger();
        Requester leaver = new Requester() {
            @Override
            public boolean mayRead(Target target) {
                return seen.incrementAndGet() > 0;
            }

            @Override
            public boolean hasLeft() {
                return true;
            }
        };
        assertThat(SimStore.faultOf(
                        () -> store.await(store.engine.reads.find(count("/d/", "{\"n\": 1}"), null, leaver)),
                        Code.UNAVAILABLE))
                .hasMessageContaining("left");
        assertThat(seen).hasValueLessThan(8000);
    }

    @Test
    void aConditionOnExpiredDocumentsWhoseFilesAreDamagedSaysSo() throws IOException {
        store.copiesDocuments = false;
        store.start(StoreOptions.DEFAULT);
        store.commit(
                Write.put("/l/a", Json.of(1)).withTtl(Duration.ofSeconds(5)),
                Write.put("/l/b", Json.of(1)).withTtl(Duration.ofSeconds(5)));
        store.restart();
        store.flipByte(SimStore.LAYOUT.history(new DocPath("/l/a")), 20);
        store.flipByte(SimStore.LAYOUT.history(new DocPath("/l/b")), 20);
        store.pass(Duration.ofSeconds(10));
        WriteBatch guarded = WriteBatch.of(
                List.of(Write.put("/x", Json.of(1))), List.of(new Unless(Query.under(new Prefix("/l/")), 1)));
        SimStore.faultOf(() -> store.await(store.engine.api().commit(guarded, false)), Code.DAMAGED);
    }

    @Test
    void aReadOfThePresentThatACompactionOvertakesStartsAgain() {
        store.copiesDocuments = false;
        store.start(StoreOptions.DEFAULT);
        putAll("/d/", 3, n -> "1");
        store.restart();
        AtomicBoolean first = new AtomicBoolean(true);
        Found found = store.await(store.engine.reads.find(Find.of(Selection.under("/d/")), null, target -> {
            if (first.getAndSet(false)) {
                store.put("/d/2", 2);
                store.compactAll();
            }
            return true;
        }));
        assertThat(found.docs()).map(Document::value).containsExactly(Json.of(1), Json.of(1), Json.of(2));
    }

    @Test
    void aTransactionReadsOneMomentWithItsClock() {
        store.start(StoreOptions.DEFAULT);
        store.commit(
                Write.put("/o/hold", Json.of(1)).withTtl(Duration.ofSeconds(3)),
                Write.put("/o/order", Json.parse("{\"due\": " + (store.now().toEpochMilli() + 2000) + "}")));
        String tx = store.engine.transactions.open().begin(null).id();
        Supplier<List<Document>> all =
                () -> store.await(store.engine.txReads.find(tx, Find.of(Selection.under("/o/")), Requester.OWNER))
                        .docs();
        List<Document> atStart = all.get();
        store.pass(Duration.ofSeconds(5));
        store.restart();
        assertThat(all.get()).hasSize(2).isEqualTo(atStart);
        assertThat(store.await(store.engine.txReads.get(tx, new DocPath("/o/hold"), Requester.OWNER))
                        .value())
                .isNotNull();
        Find overdue = count("/o/", "{\"due\": {\"$lte\": {\"$now\": 0}}}");
        assertThat(store.await(store.engine.txReads.find(tx, overdue, Requester.OWNER))
                        .count())
                .isZero();
        assertThat(store.find(overdue).count()).isOne();
        store.await(store.engine.transactions.stage(
                tx, WriteBatch.of(List.of(Write.put("/x", Json.of(1))), List.of()), Requester.OWNER));
        assertThat(((Refusal) store.await(store.engine.transactions.commit(tx, List.of(), false, Requester.OWNER)))
                        .code())
                .isEqualTo(Code.READ_CONFLICT);
    }
}
