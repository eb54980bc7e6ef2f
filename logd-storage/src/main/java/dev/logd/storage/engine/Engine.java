package dev.logd.storage.engine;

import dev.logd.storage.At;
import dev.logd.storage.Code;
import dev.logd.storage.Outcome;
import dev.logd.storage.StoreException;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.action.Batch;
import dev.logd.storage.checkpoint.Checkpointer;
import dev.logd.storage.disk.Disk;
import dev.logd.storage.disk.Faults;
import dev.logd.storage.disk.LocalDisk;
import dev.logd.storage.disk.SyncFailure;
import dev.logd.storage.format.CommitRecord;
import dev.logd.storage.format.Layout;
import dev.logd.storage.index.Lookup;
import dev.logd.storage.journal.Journal;
import dev.logd.storage.journal.LocalJournal;
import dev.logd.storage.read.Reads;
import dev.logd.storage.read.Watchers;
import dev.logd.storage.schedule.Scheduler;
import dev.logd.storage.schedule.ThreadScheduler;
import dev.logd.storage.state.Published;
import dev.logd.storage.stream.Streams;
import dev.logd.storage.tx.PendingFiles;
import dev.logd.storage.tx.Transactions;
import dev.logd.storage.tx.TxReads;
import dev.logd.storage.upkeep.Backup;
import dev.logd.storage.upkeep.Compaction;
import dev.logd.storage.upkeep.DataDirectory;
import dev.logd.storage.upkeep.Retries;
import dev.logd.storage.write.Answer;
import dev.logd.storage.write.Pipeline;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A running store. Its parts are asynchronous, and none of their methods blocks the caller. */
public final class Engine implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Engine.class);
    private static final long TICK_MICROS = 1_000_000;
    private static final int TICKS_A_REAPING = 30;

    private final Scheduler scheduler;
    private final StoreOptions options;
    private final Closeable lock;
    private final Journal journal;
    private final Checkpointer.Files files;
    private final Published published;
    private final Watchers watchers;
    private final Checkpointer checkpointer;
    private final Pipeline pipeline;
    private final Reads reads;
    private final Streams streams;
    private final Transactions transactions;
    private final Compaction compaction;
    private final Backup backup;
    private final AtomicBoolean closed = new AtomicBoolean();
    private volatile boolean started;
    private volatile SyncObserver observer = (commits, nanos) -> {};

    public interface SyncObserver {
        void synced(int commits, long nanos);
    }

    /** How the store is doing. A fault says why it takes no writes, or soon will not. */
    public record Status(
            long commit,
            long txSeq,
            long checkpointed,
            long horizon,
            int openTransactions,
            long oldestIdMillis,
            boolean halted,
            @Nullable StoreException fault) {}

    /** Opens a single node's store on the real disk. */
    public static Engine open(Path directory, StoreOptions options) {
        Disk disk = new LocalDisk();
        Layout layout = new Layout(directory);
        if (disk.exists(layout.raft())) {
            throw new StoreException(
                    Code.UNAVAILABLE,
                    layout.root()
                            + " belongs to a cluster. Start it with --cluster or, to take it out of the cluster as of its last checkpoint, delete "
                            + layout.raft());
        }
        Scheduler scheduler = new ThreadScheduler();
        return open(disk, layout, scheduler, new LocalJournal(disk, layout, scheduler), options);
    }

    /** Takes over the scheduler and the journal, also if it fails. */
    public static Engine open(Disk disk, Layout layout, Scheduler scheduler, Journal journal, StoreOptions options) {
        ArrayDeque<AutoCloseable> opened = new ArrayDeque<>();
        try {
            Closeable lock = DataDirectory.own(disk, layout);
            opened.push(lock);
            Checkpointer.Files files = Recovery.open(
                    disk, layout, Math.min(256 << 20, Runtime.getRuntime().maxMemory() / 12));
            opened.push(files.index());
            opened.push(journal);
            Engine engine = new Engine(layout, scheduler, options, lock, journal, files);
            engine.start();
            return engine;
        } catch (IOException | RuntimeException failure) {
            scheduler.close();
            opened.forEach(Engine::closeQuietly);
            throw Faults.of(failure);
        }
    }

    private Engine(
            Layout layout,
            Scheduler scheduler,
            StoreOptions options,
            Closeable lock,
            Journal journal,
            Checkpointer.Files files) {
        this.scheduler = scheduler;
        this.options = options;
        this.lock = lock;
        this.journal = journal;
        this.files = files;
        Wiring wiring = new Wiring();
        // Reading the largest document takes about eight times its size, which is set aside first.
        long heap = Runtime.getRuntime().maxMemory();
        long cacheBytes = Math.max(
                heap / 8, (heap - 8 * Math.min(heap / 8, options.values().maxBytes())) / 3);
        published = new Published(files.index(), files.history(), files.seq().last(), cacheBytes);
        watchers = new Watchers(published, scheduler);
        checkpointer = new Checkpointer(files, published, scheduler, options.checkpointBytes(), wiring);
        pipeline = new Pipeline(published, journal, scheduler, options, wiring);
        reads = new Reads(published, watchers, scheduler, options);
        streams = new Streams(pipeline, reads, watchers, scheduler);
        transactions =
                new Transactions(pipeline, published, new PendingFiles(files.disk(), layout), scheduler, options);
        compaction = new Compaction(files, layout, checkpointer, published, options.dedupCapacity());
        backup = new Backup(files, layout, checkpointer);
    }

    private final class Wiring implements Pipeline.Listener, Checkpointer.Listener {
        @Override
        public void published(CommitRecord record) {
            watchers.wake(record);
            if (started) {
                checkpointer.nudge();
            }
        }

        @Override
        public void synced(int commits, long nanos) {
            observer.synced(commits, nanos);
        }

        @Override
        public @Nullable StoreException checkpointFault() {
            return checkpointer.fault();
        }

        @Override
        public void checkpointed(long commit) {
            journal.release(commit);
        }

        @Override
        public void syncFailed(SyncFailure failure) {
            pipeline.feed().halt(failure);
        }
    }

    private void start() throws IOException {
        try (Lookup index = files.index().lookup()) {
            Retries.stored(index, files.history().horizon(), options.dedupCapacity())
                    .forEach(pipeline::remember);
        }
        journal.start(published.commit(), files.seq().stopped(), pipeline.feed());
        transactions.restore();
        try {
            checkpointer.mark(false);
        } catch (IOException failure) {
            // A full disk must not keep readers out. The mark only serves to notice a journal that someone deleted.
            if (failure instanceof SyncFailure || Faults.of(failure).code() != Code.DISK_FULL) {
                throw failure;
            }
        }
        started = true;
        tick(0);
    }

    private void tick(long count) {
        if (closed.get()) {
            return;
        }
        checkpointer.tick();
        scheduler.run(Scheduler.Lane.WORK, () -> transactions.sweep(false));
        if (count % TICKS_A_REAPING == TICKS_A_REAPING - 1 && journal.takesWrites()) {
            logFailure("Ending expired streams", streams.reap());
        }
        Duration retain = options.retain();
        if (retain != null && count > 0 && count % Math.max(1, Math.min(3600, retain.toSeconds() / 10)) == 0) {
            logFailure("Compaction", scheduler.call(Scheduler.Lane.UPKEEP, () -> {
                long last = compaction.lastBefore(
                        new At.Time(Instant.ofEpochMilli(scheduler.nowMillis()).minus(retain)), scheduler.nowMillis());
                return last > files.history().horizon().commit()
                        && compaction.dropThrough(last).files() > 0;
            }));
        }
        scheduler.after(TICK_MICROS, () -> tick(count + 1));
    }

    private void logFailure(String what, CompletableFuture<?> task) {
        var unused = task.whenComplete((done, failure) -> {
            if (failure != null && !closed.get()) {
                LOG.warn("{} failed: {}", what, Faults.of(failure).getMessage());
            }
        });
    }

    public CompletableFuture<Outcome> commit(Batch batch, boolean withDocs) {
        return pipeline.submit(batch.toRequest(withDocs)).thenApply(Answer::outcome);
    }

    /** Refuses a commit of too many writes, before any work is spent on them. */
    public void checkSize(int writes) {
        pipeline.checkSize(writes);
    }

    public Reads reads() {
        return reads;
    }

    public Watchers watchers() {
        return watchers;
    }

    public Streams streams() {
        return streams;
    }

    public Transactions transactions() {
        return transactions;
    }

    public TxReads txReads() {
        return new TxReads(transactions, reads);
    }

    public Scheduler scheduler() {
        return scheduler;
    }

    public StoreOptions options() {
        return options;
    }

    public long commit() {
        return published.commit();
    }

    /** Whether checkpoints keep up, for a journal that brings commits from elsewhere. */
    public boolean hasRoom() {
        return published.growing().heapBytes() < 2 * options.checkpointBytes();
    }

    public void observe(SyncObserver next) {
        observer = next;
    }

    /** Brings all that is published into the diff files, and returns the commit that they reach. */
    public CompletableFuture<Long> checkpoint() {
        return scheduler.call(
                Scheduler.Lane.CHECKPOINT,
                () -> checkpointer.afterCheckpoint(seq -> seq.last().commit()));
    }

    public CompletableFuture<Compaction.Result> compact(At before) {
        return scheduler.call(
                Scheduler.Lane.UPKEEP,
                () -> compaction.dropThrough(compaction.lastBefore(before, scheduler.nowMillis())));
    }

    /** Returns the commit that the copy holds. */
    public CompletableFuture<Long> backup(Backup.Sink sink) {
        return scheduler.call(Scheduler.Lane.UPKEEP, () -> backup.copyTo(sink));
    }

    public Status status() {
        StoreException halted = pipeline.halted();
        return new Status(
                published.commit(),
                published.txSeq().get(),
                published.tables().get(0).first() - 1,
                files.history().horizon().commit(),
                transactions.openCount(),
                pipeline.oldestIdMillis(),
                halted != null,
                halted != null ? halted : checkpointer.fault());
    }

    /** Ends watches, answers what is under way, and leaves nothing in the journal that the diff files lack. */
    @Override
    public void close() {
        if (closed.getAndSet(true)) {
            return;
        }
        try {
            watchers.end();
            compaction.stop();
            scheduler.await(pipeline.drain());

            if (pipeline.halted() == null) {
                scheduler.await(checkpoint());
            }
            files.index().stopMerging();
            scheduler.close();
            if (pipeline.halted() == null) {
                // No lane runs any more, so nothing changes after these.
                transactions.save();
                checkpointer.mark(true);
            }
        } catch (IOException failure) {
            throw Faults.of(failure);
        } finally {
            scheduler.close();
            List.of(journal, files.index(), lock).forEach(Engine::closeQuietly);
        }
    }

    private static void closeQuietly(AutoCloseable part) {
        try {
            part.close();
        } catch (Exception failure) {
            LOG.warn("Could not close a file: {}", failure.toString());
        }
    }
}
