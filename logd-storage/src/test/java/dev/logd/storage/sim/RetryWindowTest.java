package dev.logd.storage.sim;

import static dev.logd.storage.sim.SimStore.faultOf;
import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.match.Json;
import dev.logd.storage.Code;
import dev.logd.storage.Outcome;
import dev.logd.storage.Refusal;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.Write;
import dev.logd.storage.maintenance.backup.DirectorySink;
import dev.logd.storage.model.TxStatus;
import dev.logd.storage.model.WriteBatch;
import dev.logd.storage.model.limits.Requester;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RetryWindowTest {
    private static final StoreOptions AN_HOUR =
            StoreOptions.DEFAULT.retryWindow(Duration.ofHours(1)).dedupCapacity(10);

    private final SimStore store = new SimStore();

    private static Write write(String id) {
        return Write.put("/doc", Json.of(id)).withId(id);
    }

    private void commitOthers(String prefix, int commits, int each) {
        for (int commit = 0; commit < commits; commit++) {
            int first = commit * each;
            store.commit(IntStream.range(first, first + each)
                    .mapToObj(i -> write(prefix + i))
                    .toArray(Write[]::new));
            store.checkpoint();
        }
    }

    @Test
    void anIdOutlivesAnyNumberOfOthersACrashTheIndexAndACompaction() throws IOException {
        store.start(AN_HOUR);
        store.commit(write("first"));
        commitOthers("other-", 9, 700);
        assertThat(store.commit(write("first")).commit()).isEqualTo(1);

        store.crash();
        assertThat(store.commit(write("first")).commit()).isEqualTo(1);
        for (int i = 0; i < 9 * 700; i += 7) {
            Outcome reused = store.await(store.engine
                    .api()
                    .commit(WriteBatch.of(List.of(Write.delete("/x").withId("other-" + i)), List.of()), false));
            assertThat(((Refusal) reused).code()).isEqualTo(Code.ID_REUSED);
        }

        store.compactAll();
        store.engine.close();
        for (String name : store.disk.list(SimStore.LAYOUT.index())) {
            store.disk.delete(SimStore.LAYOUT.index().resolve(name));
        }
        store.crash();
        assertThat(faultOf(() -> store.commit(write("first")), Code.COMPACTED)).hasMessageContaining("as commit 1,");
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2})
    void aBackupHoldsItsIds(int format) throws IOException {
        store.start(AN_HOUR);
        store.commit(write("first"));
        store.compactAll();
        commitOthers("other-", 1, 50);
        SimStore restored = new SimStore();
        store.await(store.engine.api().backup(new DirectorySink(restored.disk, SimStore.LAYOUT.root()), format));

        restored.start(AN_HOUR);
        faultOf(() -> restored.commit(write("first")), Code.COMPACTED);
    }

    @Test
    void aTransactionIsKnownByItsCommitForAsLong() {
        store.start(AN_HOUR);
        String tx = store.engine.transactions.open().begin(null).id();
        store.await(store.engine.transactions.stage(
                tx, WriteBatch.of(List.of(Write.put("/doc", Json.of(1))), List.of()), Requester.OWNER));
        store.await(store.engine.transactions.commit(tx, List.of(), false, Requester.OWNER));
        commitOthers("other-", 1, 50);
        store.restart();

        assertThat(store.await(store.engine.transactions.status(tx))).isEqualTo(new TxStatus.Committed(1));
    }

    @Test
    void idsThatHaveLeftTheWindowAreFreeAgainAndLeaveTheDisk() throws IOException {
        store.start(AN_HOUR);
        store.commit(write("first"));
        commitOthers("other-", 1, 2000);
        store.pass(Duration.ofMinutes(59));
        assertThat(store.commit(write("first")).replayed()).isTrue();

        store.pass(Duration.ofMinutes(62));
        Path ids = SimStore.LAYOUT.ids();
        assertThat(store.disk.list(ids)).containsExactly("1-2.run");
        assertThat(store.disk.readAll(ids.resolve("1-2.run"))).hasSizeLessThan(100);
        assertThat(store.commit(write("first")).commit()).isEqualTo(3);
        store.restart();
        assertThat(store.commit(write("first")).commit()).isEqualTo(3);
    }

    @Test
    void withoutAGivenWindowTheNewestIdsAreHonouredAtAnyAge() {
        store.start(StoreOptions.DEFAULT);
        store.commit(write("first"));
        store.engine.close();
        store.nowMicros.addAndGet(Duration.ofDays(30).toNanos() / 1000);
        store.crash();
        store.pass(Duration.ofHours(3));

        assertThat(store.commit(write("first")).replayed()).isTrue();
    }

    @Test
    void aCapacityAloneHonoursThatManyIds() {
        store.start(StoreOptions.DEFAULT.dedupCapacity(10));
        store.commit(write("first"));
        store.commit(write("second"));
        commitOthers("other-", 1, 9);
        store.restart();

        assertThat(store.commit(write("second")).replayed()).isTrue();
        assertThat(store.commit(write("first")).replayed()).isFalse();
    }
}
