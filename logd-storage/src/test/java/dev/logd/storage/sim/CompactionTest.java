package dev.logd.storage.sim;

import static dev.logd.storage.sim.SimStore.faultOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.logd.match.Json;
import dev.logd.match.JsonObject;
import dev.logd.storage.At;
import dev.logd.storage.Code;
import dev.logd.storage.DocPath;
import dev.logd.storage.LogQuery;
import dev.logd.storage.Query;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.StreamPath;
import dev.logd.storage.Write;
import dev.logd.storage.model.CompactionProgress;
import dev.logd.storage.model.WriteBatch;
import dev.logd.storage.model.limits.Requester;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class CompactionTest {
    private final SimStore store = new SimStore();

    private void writeAndDelete(int count) {
        store.commit(IntStream.range(0, count)
                .mapToObj(i -> Write.put("/d/" + i, Json.of("secret")))
                .toArray(Write[]::new));
        store.commit(
                IntStream.range(0, count).mapToObj(i -> Write.delete("/d/" + i)).toArray(Write[]::new));
    }

    @Test
    void theLabelsOfWhatWasDeletedGoAndThoseOfLiveStreamsStay() throws IOException {
        store.start(StoreOptions.DEFAULT);
        store.commit(Write.put("/doc", Json.of(1))
                .withTags("secret-tag", "shared")
                .withType("secret-type")
                .withId("secret-id"));
        store.commit(
                Write.put("/doc", Json.of(2)).withTags("secret-beside"),
                Write.append("/kept", Json.of(1)).withTags("beside"));
        store.commit(Write.append("/kept", Json.of(2)).withTags("shared"));
        store.commit(Write.append("/gone", Json.of(1)).withTags("secret-stream"));
        store.await(store.engine.streams.delete(new StreamPath("/gone"), List.of()));
        store.commit(Write.delete("/doc").withTags("secret-delete"));
        store.compactAll();
        store.pass(Duration.ofSeconds(1));

        assertThat(store.filesWith("secret")).isEmpty();
        for (String tag : List.of("beside", "shared")) {
            Query query =
                    new Query(List.of(new Query.Item(List.of(), List.of(tag), null, null, new StreamPath("/kept"))));
            assertThat(store.await(store.engine.reads.log(LogQuery.all().matching(query), At.NOW, target -> true))
                            .commits())
                    .hasSize(1);
        }
    }

    @Test
    void aCompactionThatIsCutShortResumesByItself() throws IOException {
        store.start(StoreOptions.DEFAULT);
        writeAndDelete(1200);
        store.checkpoint();
        store.disk.failAfter(700, true, SimDisk.Failure.DEATH);
        assertThatThrownBy(store::compactAll).isInstanceOf(SimScheduler.Died.class);
        store.crash();
        assertThat(store.filesWith(SimStore.LAYOUT.paths(), "secret")).hasSize(700);
        assertThat(store.engine.api().status().compaction()).isEqualTo(new CompactionProgress(3, 0, 1200));

        store.pass(Duration.ofSeconds(2));
        assertThat(store.filesWith("secret")).isEmpty();
        assertThat(store.engine.api().status().compaction()).isNull();
    }

    @Test
    void anOpenTransactionKeepsItsSnapshotAndTheRestFollowsItsEnd() {
        store.start(StoreOptions.DEFAULT);
        store.put("/doc", 1);
        store.put("/doc", 2);
        String tx = store.engine.transactions.open().begin(null).id();
        store.put("/other", 3);
        store.put("/other", 4);

        assertThat(store.compactAll().before()).isEqualTo(3);
        store.pass(Duration.ofSeconds(5));
        assertThat(store.await(store.engine.txReads.get(tx, new DocPath("/doc"), Requester.OWNER))
                        .value())
                .isEqualTo(Json.of(2));
        store.await(store.engine.transactions.stage(
                tx, WriteBatch.of(List.of(Write.put("/doc", Json.of(5))), List.of()), Requester.OWNER));
        store.await(store.engine.transactions.commit(tx, List.of(), false, Requester.OWNER))
                .orThrow();

        store.pass(Duration.ofSeconds(2));
        faultOf(() -> store.get("/other", new At.Commit(3)), Code.COMPACTED);
    }

    @Test
    void retentionRewritesOnlyWhatIsWorthItAndTheRestWithinADay() throws IOException {
        store.start(StoreOptions.DEFAULT.retain(Duration.ofMinutes(10)));
        Json bulk = Json.of("x".repeat(50_000));
        store.commit(Write.put("/large", JsonObject.EMPTY.with("bulk", bulk).with("note", Json.of("stale"))));
        store.commit(Write.put("/large", JsonObject.EMPTY.with("bulk", bulk)));
        writeAndDelete(3);
        store.pass(Duration.ofMinutes(12));

        assertThat(store.engine.api().status().horizon()).isEqualTo(4);
        assertThat(store.filesWith("secret")).isEmpty();
        assertThat(store.filesWith("stale")).hasSize(1);
        store.pass(Duration.ofHours(12));
        store.restart();
        store.pass(Duration.ofHours(12));
        assertThat(store.filesWith("stale")).isEmpty();
    }
}
