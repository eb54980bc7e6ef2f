package dev.logd.storage.sim;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.logd.match.Json;
import dev.logd.match.ValueLimits;
import dev.logd.storage.At;
import dev.logd.storage.Code;
import dev.logd.storage.DocPath;
import dev.logd.storage.LogPage;
import dev.logd.storage.LogQuery;
import dev.logd.storage.Receipt;
import dev.logd.storage.StoreException;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.StreamPath;
import dev.logd.storage.Write;
import dev.logd.storage.engine.Engine;
import dev.logd.storage.model.CreateStream;
import dev.logd.storage.model.StreamOffset;
import dev.logd.storage.model.StreamPayload;
import dev.logd.storage.model.WriteBatch;
import dev.logd.storage.model.limits.Requester;
import dev.logd.storage.record.format.Layout;
import dev.logd.storage.record.journal.LocalJournal;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Time passes on the simulated clock. */
class ExpiryTest {
    private static final StreamPath STREAM = new StreamPath("/session");

    private final SimDisk disk = new SimDisk();
    private final AtomicLong clock = new AtomicLong(1_800_000_000_000_000L);
    private SimScheduler scheduler;
    private Engine engine;

    private void start(StoreOptions options) {
        Layout layout = new Layout(Path.of("/data"));
        scheduler = new SimScheduler(new Random(1), disk, clock);
        engine = Engine.open(disk, layout, scheduler, new LocalJournal(disk, layout, scheduler), options);
    }

    private void createWithTtl(long seconds) {
        StreamPayload nothing = new StreamPayload(new byte[0], null, null, ValueLimits.DEFAULT);
        scheduler.await(engine.streams.create(
                new CreateStream(STREAM, "text/plain", seconds, null, false, null, nothing), List.of()));
    }

    private void assertFails(CompletableFuture<?> result, Code code) {
        assertThatThrownBy(() -> scheduler.await(result))
                .isInstanceOfSatisfying(
                        StoreException.class, fault -> assertThat(fault.code()).isEqualTo(code));
    }

    @Test
    void aReadsRenewalAndAStreamsExpiryBothOutliveAPowerCut() {
        start(StoreOptions.DEFAULT);
        createWithTtl(100);
        scheduler.pass(Duration.ofSeconds(90));
        scheduler.await(engine.streams.read(STREAM, StreamOffset.START, Duration.ZERO));

        disk.cutPower(new Random(1));
        start(StoreOptions.DEFAULT);
        scheduler.pass(Duration.ofSeconds(90));
        assertThat(scheduler.await(engine.streams.find(STREAM, false)).ttlSeconds())
                .isEqualTo(100);

        disk.cutPower(new Random(2));
        clock.addAndGet(30_000_000);
        start(StoreOptions.DEFAULT);
        assertFails(engine.streams.find(STREAM, false), Code.NOT_FOUND);
    }

    @Test
    void aStreamThatNobodyAsksForIsDeletedByACommit() {
        start(StoreOptions.DEFAULT);
        createWithTtl(5);

        scheduler.pass(Duration.ofMinutes(1));

        LogPage log = scheduler.await(engine.reads.log(LogQuery.all(), At.NOW, target -> true));
        assertThat(log.commits())
                .map(commit -> commit.entries().get(0).deleted())
                .containsExactly(false, true);
    }

    @Test
    void aTransactionExpiresAndItsPendingFilesGo() throws IOException {
        start(StoreOptions.DEFAULT);
        String tx = engine.transactions.open().begin(Duration.ofSeconds(5)).id();
        scheduler.await(engine.transactions.stage(
                tx, WriteBatch.of(List.of(Write.delete("/a").ifSeq(7)), List.of()), Requester.OWNER));
        assertThat(new String(disk.readAll(Path.of("/data/pending/1.pending")), UTF_8))
                .contains(tx, "\"path\":\"/a\"", "\"ifSeq\":7");

        scheduler.pass(Duration.ofSeconds(7));

        assertThat(disk.list(Path.of("/data/pending"))).isEmpty();
        assertFails(engine.transactions.commit(tx, List.of(), false, Requester.OWNER), Code.TX_ABORTED);
    }

    @Test
    void commitTimesNeverGoBackwardsAndATimeNamesTheLastCommitUpToIt() {
        start(StoreOptions.DEFAULT);
        Instant first = put(1).time();
        clock.addAndGet(-3_000_000);
        assertThat(put(2).time()).isEqualTo(first);
        clock.addAndGet(10_000_000);
        Instant third = put(3).time();

        assertThat(Stream.of(first.minusMillis(1), first, third.minusMillis(1), third))
                .map(time -> scheduler
                        .await(engine.reads.get(new DocPath("/doc"), new At.Time(time), Requester.OWNER))
                        .seq())
                .containsExactly(0L, 2L, 2L, 3L);
    }

    @Test
    void retentionDropsOnlyWhatIsOlder() {
        start(StoreOptions.DEFAULT.retain(Duration.ofMinutes(10)));
        put(1);
        put(2);
        scheduler.pass(Duration.ofMinutes(8));
        put(3);

        scheduler.pass(Duration.ofMinutes(4));

        assertFails(engine.reads.get(new DocPath("/doc"), new At.Commit(1), Requester.OWNER), Code.COMPACTED);
        assertThat(scheduler
                        .await(engine.reads.get(new DocPath("/doc"), new At.Commit(2), Requester.OWNER))
                        .value())
                .isEqualTo(Json.of(2));
    }

    private Receipt put(int value) {
        return scheduler
                .await(engine.api().commit(WriteBatch.of(List.of(Write.put("/doc", Json.of(value))), List.of()), false))
                .orThrow();
    }
}
