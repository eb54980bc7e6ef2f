package dev.logd.storage.engine;

import dev.logd.storage.Code;
import dev.logd.storage.StoreException;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.maintenance.Maintenance;
import dev.logd.storage.maintenance.archive.Archiver;
import dev.logd.storage.model.archive.ArchiveOptions;
import dev.logd.storage.model.archive.ArchiveStatus;
import dev.logd.storage.model.limits.MemoryPlan;
import dev.logd.storage.platform.disk.DamagedFiles;
import dev.logd.storage.platform.disk.Disk;
import dev.logd.storage.platform.disk.DiskReserve;
import dev.logd.storage.platform.disk.Faults;
import dev.logd.storage.platform.disk.LocalDisk;
import dev.logd.storage.platform.disk.SyncFailure;
import dev.logd.storage.platform.threads.Scheduler;
import dev.logd.storage.platform.threads.ThreadScheduler;
import dev.logd.storage.platform.threads.Workers;
import dev.logd.storage.query.live.Notifier;
import dev.logd.storage.query.live.Subscriptions;
import dev.logd.storage.query.read.Reads;
import dev.logd.storage.query.read.Watchers;
import dev.logd.storage.record.DataDirectory;
import dev.logd.storage.record.format.CommitRecord;
import dev.logd.storage.record.format.Layout;
import dev.logd.storage.record.history.TimelineFile;
import dev.logd.storage.record.journal.Journal;
import dev.logd.storage.record.journal.LocalJournal;
import dev.logd.storage.state.Change;
import dev.logd.storage.state.Memtable;
import dev.logd.storage.state.PublishedState;
import dev.logd.storage.state.checkpoint.Checkpointer;
import dev.logd.storage.state.checkpoint.DataFiles;
import dev.logd.storage.state.checkpoint.FileLock;
import dev.logd.storage.write.building.RuleChanges;
import dev.logd.storage.write.pipeline.Pipeline;
import dev.logd.storage.write.stream.Streams;
import dev.logd.storage.write.tx.PendingFiles;
import dev.logd.storage.write.tx.Transactions;
import dev.logd.storage.write.tx.TxReads;
import dev.logd.storage.write.waiting.WaiterProbe;
import dev.logd.storage.write.waiting.Waiters;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Opens the parts of a store, wires them together and shuts them down. Callers use them through {@link AsyncStore}. */
public final class Engine implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Engine.class);

    public final Scheduler scheduler;
    public final StoreOptions options;
    public final DataFiles files;
    public final MemoryPlan memory = new MemoryPlan();
    public final Workers workers;
    public final PublishedState published;
    public final Checkpointer checkpointer;
    public final Pipeline pipeline;
    public final Reads reads;
    public final Watchers watchers;
    public final Subscriptions subscriptions;
    public final Streams streams;
    public final Transactions transactions;
    public final TxReads txReads;
    public final Waiters waiters;
    public final RuleChanges rules;
    public final Maintenance maintenance;
    private final Closeable lock;
    private final Journal journal;
    private final FileLock fileLock;
    private final Notifier notifier;
    private final AtomicBoolean closed = new AtomicBoolean();
    private volatile @Nullable Archiver archiver;

    /** Opens a single node's store on the real disk. */
    public static Engine open(Path directory, StoreOptions options) {
        Disk disk = new LocalDisk();
        Layout layout = new Layout(directory);
        if (disk.exists(layout.raft()) || disk.exists(layout.cluster())) {
            throw new StoreException(
                    Code.UNAVAILABLE,
                    layout.root() + " belongs to a cluster. Start it with --cluster, or take it out with logd recover");
        }
        return open(disk, layout, ThreadScheduler::new, options);
    }

    public static Engine open(
            Disk disk, Layout layout, Supplier<? extends Scheduler> schedulers, StoreOptions options) {
        DataDirectory.requireRestored(disk, layout);
        return withSecondTry(layout, () -> {
            Scheduler scheduler = schedulers.get();
            return open(disk, layout, scheduler, new LocalJournal(disk, layout, scheduler), options);
        });
    }

    /** Runs {@code start} again if it found the index damaged, since a failed start deletes the damaged runs. */
    public static <T> T withSecondTry(Layout layout, Supplier<T> start) {
        try {
            return start.get();
        } catch (StoreException fault) {
            if (!Faults.isDamageIn(layout.index(), fault)) {
                throw fault;
            }
            return start.get();
        }
    }

    /** Opens a store that owns the scheduler and the journal from now on, even if opening fails. */
    public static Engine open(Disk disk, Layout layout, Scheduler scheduler, Journal journal, StoreOptions options) {
        ArrayDeque<AutoCloseable> opened = new ArrayDeque<>();
        DamagedFiles damage = new DamagedFiles(message -> LOG.error("{}", message));
        try {
            Closeable lock = DataDirectory.own(disk, layout);
            opened.push(lock);
            opened.push(() -> discardDamagedIndex(disk, layout, damage));
            DataFiles files = new Recovery(disk, layout, scheduler.tuning(), damage, opened::push).open();
            opened.push(journal);
            Engine engine = new Engine(scheduler, options, lock, journal, files);
            engine.start();
            return engine;
        } catch (IOException | RuntimeException failure) {
            scheduler.close();
            opened.forEach(Engine::closeQuietly);
            throw Faults.of(failure);
        }
    }

    private static void discardDamagedIndex(Disk disk, Layout layout, DamagedFiles damage) throws IOException {
        for (Path file : damage.files().keySet()) {
            if (file.startsWith(layout.index())) {
                disk.delete(file);
            }
        }
    }

    private Engine(Scheduler scheduler, StoreOptions options, Closeable lock, Journal journal, DataFiles files) {
        this.scheduler = scheduler;
        this.options = options;
        this.lock = lock;
        this.journal = journal;
        this.files = files;

        workers = new Workers(scheduler, memory);
        published = new PublishedState(
                files.index(), files.ids(), files.history(), files.seq().last(), scheduler, memory);
        DiskReserve room = new DiskReserve(
                files.disk(),
                files.layout().reserve(),
                () -> published.tables().stream().mapToLong(Memtable::diskBytes).sum(),
                () -> published.tables().stream().mapToLong(Memtable::inodes).sum());
        watchers = new Watchers(published, scheduler);
        fileLock = new FileLock(files, published, room, journal, options.checkpointBytes(), this::halt);
        checkpointer = new Checkpointer(files, fileLock, published, scheduler, options);
        pipeline = new Pipeline(published, journal, scheduler, workers, options, checkpointer, this::afterPublishing);
        reads = new Reads(published, watchers, scheduler, workers, options);
        streams = new Streams(pipeline, reads, watchers, scheduler);
        PendingFiles pending = new PendingFiles(files.disk(), files.layout());
        transactions = new Transactions(pipeline, published, pending, scheduler, workers, options);
        txReads = new TxReads(transactions, reads);
        memory.count(() -> transactions.open().heapBytes() + pipeline.acceptedBytes());

        subscriptions = new Subscriptions(published, scheduler);
        notifier = new Notifier(watchers, subscriptions, scheduler);
        waiters = new Waiters(
                published, subscriptions, watchers, scheduler, new WaiterProbe(journal, pipeline, reads, scheduler));
        rules = new RuleChanges(files, fileLock, published, pipeline, scheduler, options);
        maintenance = new Maintenance(
                files,
                fileLock,
                published,
                scheduler,
                new Maintenance.Services(journal, checkpointer, pipeline, reads, streams, transactions, rules));
    }

    private void afterPublishing(CommitRecord record, List<Change> changes) {
        notifier.published(record, changes);
        maintenance.note(changes);
        if (archiver != null) {
            archiver.published(record);
        }
    }

    /**
     * Archives the store from now on, whenever this node leads. It throws if a first start finds the archive unfit.
     *
     * @param knowsTimeline false while a cluster has not agreed on the timeline's id
     * @param isChecked whether this process has checked the archive already, for a store that a snapshot has replaced
     */
    public void archiveTo(ArchiveOptions target, BooleanSupplier knowsTimeline, boolean isChecked) {
        BooleanSupplier leads = () -> journal.takesWrites() && knowsTimeline.getAsBoolean();
        Archiver started = new Archiver(
                target, new Archiver.Parts(published, files, scheduler, memory, leads, maintenance::copyAsBase));
        try {
            started.adopt(knowsTimeline.getAsBoolean(), isChecked);
        } catch (IOException failure) {
            throw Faults.of(failure);
        }
        archiver = started;
        started.start();
    }

    /** Returns null if this node does not write an archive. */
    public @Nullable ArchiveStatus archiveStatus() {
        return archiver == null ? null : archiver.status();
    }

    /** Ships what the archive still lacks, if it can be reached, and then stops archiving. */
    public void stopArchiving() {
        if (archiver != null) {
            archiver.stop();
        }
    }

    private void start() throws IOException {
        if (options.retryWindow().isZero()) {
            LOG.warn(
                    "With --dedup-capacity and no --retry-window, only the newest {} ids are honoured, as in 1.0.0. A"
                            + " later retry is applied again",
                    options.dedupCapacity());
        }
        fileLock.room().check();
        published.enter(TimelineFile.enter(files.disk(), files.layout()));
        published.loadCheckpoint();
        journal.start(published.commit(), files.seq().stopped(), pipeline.feed());
        published.clock().start();
        transactions.open().restore();
        try {
            fileLock.mark(false);
        } catch (IOException failure) {
            // A full disk must not stop the start. The mark in meta/seq only helps to detect a deleted journal.
            if (!Faults.isLackOfRoom(failure)) {
                throw failure;
            }
        }
        // A crash may have come between a checkpoint and the dropping of its part of the journal.
        journal.release(files.seq().last().commit());
        checkpointer.start();
        maintenance.start(options);
    }

    private void halt(SyncFailure failure) {
        pipeline.feed().halt(failure);
    }

    public AsyncStore api() {
        return new AsyncStore(this);
    }

    /** Writes all published commits to the diff files, and returns the last of them. */
    public CompletableFuture<Long> checkpoint() {
        return scheduler.call(
                Scheduler.Lane.CHECKPOINT,
                () -> fileLock.afterCheckpoint(seq -> seq.last().commit()));
    }

    /** Ends watches, answers the requests under way, and writes a final checkpoint. */
    @Override
    public void close() {
        if (closed.getAndSet(true)) {
            return;
        }
        try {
            maintenance.stop();
            watchers.end();
            scheduler.await(rules.stop());
            workers.stop();
            scheduler.await(pipeline.drain());
            stopArchiving();

            if (pipeline.halted() == null) {
                scheduler.await(checkpoint());
            }
            files.index().stopMerging();
            files.ids().files().stopMerging();
            scheduler.close();
            if (pipeline.halted() == null) {
                // The scheduler has stopped, so nothing changes after these two writes.
                transactions.open().save();
                fileLock.mark(true);
            }
        } catch (IOException failure) {
            throw Faults.of(failure);
        } finally {
            scheduler.close();
            List.of(journal, files.index(), files.ids().files(), lock).forEach(Engine::closeQuietly);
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
