package dev.logd.storage.maintenance;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.logd.storage.At;
import dev.logd.storage.Code;
import dev.logd.storage.DocPath;
import dev.logd.storage.ErasedPrefix;
import dev.logd.storage.Outcome;
import dev.logd.storage.Prefix;
import dev.logd.storage.Receipt;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.maintenance.backup.Backup;
import dev.logd.storage.maintenance.compaction.Cleaner;
import dev.logd.storage.maintenance.compaction.Compaction;
import dev.logd.storage.maintenance.compaction.Forgetter;
import dev.logd.storage.maintenance.erasure.Eraser;
import dev.logd.storage.maintenance.erasure.PrefixErasure;
import dev.logd.storage.maintenance.expiry.Reaper;
import dev.logd.storage.maintenance.verify.Scrub;
import dev.logd.storage.model.BackupSink;
import dev.logd.storage.model.CompactionResult;
import dev.logd.storage.model.limits.Requester;
import dev.logd.storage.platform.disk.Faults;
import dev.logd.storage.platform.threads.Clock;
import dev.logd.storage.platform.threads.Scheduler;
import dev.logd.storage.query.read.Reads;
import dev.logd.storage.record.DataDirectory;
import dev.logd.storage.record.format.Layout;
import dev.logd.storage.record.history.Floor;
import dev.logd.storage.record.journal.Journal;
import dev.logd.storage.state.Change;
import dev.logd.storage.state.PublishedState;
import dev.logd.storage.state.checkpoint.Checkpointer;
import dev.logd.storage.state.checkpoint.DataFiles;
import dev.logd.storage.state.checkpoint.FileLock;
import dev.logd.storage.write.building.RuleChanges;
import dev.logd.storage.write.pipeline.CommitRequest;
import dev.logd.storage.write.pipeline.Pipeline;
import dev.logd.storage.write.steps.EraseStep;
import dev.logd.storage.write.stream.Streams;
import dev.logd.storage.write.tx.Transactions;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.LongFunction;
import java.util.function.LongSupplier;

/** Schedules the background work of a running store: checkpoints, expiry, compaction, erasure and backups. */
public final class Maintenance {
    private static final long RESUME_PAUSE_MILLIS = 30_000;

    private final PublishedState published;
    private final Scheduler scheduler;
    private final FileLock fileLock;
    private final Services services;
    public final Compaction compaction;
    private final Backup backup;
    public final Eraser eraser;
    public final Scrub scrub;
    private final Forgetter forgetter;
    private final Cleaner cleaner;
    private final Reaper documentReaper;
    private final Reaper streamReaper;
    private final PeriodicTasks tasks;
    private volatile boolean running;
    private long cleanedAtRewrite;
    private long rewriteFromMillis = Long.MIN_VALUE;
    private volatile long resumeFromMillis = Long.MIN_VALUE;

    /** These are the parts of the store that background work uses or waits for. */
    public record Services(
            Journal journal,
            Checkpointer checkpointer,
            Pipeline pipeline,
            Reads reads,
            Streams streams,
            Transactions transactions,
            RuleChanges rules) {}

    public Maintenance(
            DataFiles files, FileLock fileLock, PublishedState published, Scheduler scheduler, Services services) {

        this.published = published;
        this.scheduler = scheduler;
        this.fileLock = fileLock;
        this.services = services;
        backup = new Backup(files, fileLock, published);
        compaction = new Compaction(files, fileLock, published, this::oldestNeeded);
        eraser = new Eraser(
                files,
                fileLock,
                published,
                scheduler,
                new Eraser.Holders(services.journal(), services.transactions(), services.rules(), backup, compaction));

        Pipeline pipeline = services.pipeline();
        documentReaper = reaper(
                true,
                published.clock()::deadlineMillis,
                paths -> pipeline.expire(paths.stream().map(DocPath::new).toList()));
        streamReaper = reaper(false, published.clock()::cautiousMillis, services.streams()::expire);
        forgetter = new Forgetter(
                published,
                files.history(),
                scheduler,
                new Forgetter.Parts(services.journal(), pipeline, services.checkpointer(), this::oldestRead));
        cleaner = new Cleaner(files, fileLock, published, scheduler, this::oldestNeeded);
        files.history().beforeDeleting(backup::hold);
        scrub = new Scrub(files, scheduler);
        tasks = new PeriodicTasks(scheduler);
    }

    private Reaper reaper(
            boolean ofDocuments, LongSupplier clock, Function<List<String>, CompletableFuture<?>> expire) {
        LongSupplier whileWritable = () -> services.journal().takesWrites() && running ? clock.getAsLong() : 0;
        return new Reaper(services.reads(), scheduler, new Reaper.Kind(ofDocuments, whileWritable, expire));
    }

    /** Returns the oldest commit as of which a transaction, a build or a retried read still reads. */
    private long oldestRead() {
        return Math.min(
                services.transactions().open().oldestSnapshot(),
                Math.min(services.rules().oldestNeeded(), published.oldestPinned()));
    }

    private long oldestNeeded() {
        return Math.min(oldestRead(), backup.checkpointInUse());
    }

    /** Gives a task the time, once this node has all commits up to then. One that lags may have rules that keep less than the newest do. */
    private CompletableFuture<?> whenCaughtUp(LongFunction<CompletableFuture<?>> task) {
        long nowMillis = published.clock().cautiousMillis();
        return services.journal()
                .caughtUp()
                .handle((done, failure) -> failure == null)
                .thenCompose(isCaughtUp ->
                        isCaughtUp ? task.apply(nowMillis).thenApply(done -> true) : completedFuture(false));
    }

    /** Bounds for how long a run that no merge reaches can hold the copy of a value that retention has dropped. */
    private void rewriteIndexDaily() throws IOException {
        long cleaned = published.horizon().floors().cleaningCount();
        if (cleaned != cleanedAtRewrite && scheduler.elapsedMillis() >= rewriteFromMillis) {
            compaction.rewriteIndex();
            cleanedAtRewrite = cleaned;
            rewriteFromMillis = scheduler.elapsedMillis() + Duration.ofHours(23).toMillis();
        }
    }

    /** Cleans files until none is due, and lets the lane's other work in between the steps. */
    private CompletableFuture<?> clean() {
        return scheduler
                .call(Scheduler.Lane.COMPACTION, cleaner::step)
                .thenCompose(more -> more ? clean().thenApply(done -> true) : completedFuture(true));
    }

    public void start(StoreOptions options) {
        running = true;
        Checkpointer checkpointer = services.checkpointer();
        Clock clock = published.clock();
        tasks.every(1, "Starting a checkpoint", () -> {
            // The clock detects jumps of the system time only when it is read.
            clock.nowMillis();
            checkpointer.tick();
            return completedFuture(null);
        });
        tasks.every(1, "Measuring the disk", Scheduler.Lane.WORK, checkpointer::tendRoom);
        tasks.every(3, "Tending the index", Scheduler.Lane.MERGE, checkpointer::tendIndex);
        tasks.every(1, "Checking the diff files", Scheduler.Lane.COMPACTION, scrub::step);
        Transactions transactions = services.transactions();
        tasks.every(
                1,
                "Ending expired transactions",
                Scheduler.Lane.WORK,
                () -> transactions.open().sweep(false));
        tasks.every(1, "Ending what has expired", this::tickReapers);
        tasks.every(1, "Building an index", services.rules()::buildMissing);
        var unused = services.rules().buildMissing().thenCompose(built -> tickReapers());
        tasks.every(1, "Wiping what was erased", eraser::tick);
        tasks.every(3600, "Dropping expired ids", Scheduler.Lane.WORK, checkpointer::mergeInBackground);
        tasks.every(1, "Compaction", Scheduler.Lane.COMPACTION, this::resumeCompaction);
        if (services.journal().isServed()) {
            tasks.every(
                    1,
                    "Forgetting what has outlived its rule",
                    () -> forgetter.isIdle() ? completedFuture(null) : whenCaughtUp(forgetter::tick));
            tasks.every(3600, "Rewriting the index", Scheduler.Lane.COMPACTION, this::rewriteIndexDaily);
            tasks.every(1, "Dropping what has outlived its rule", this::clean);
        }
        Duration retain = options.retain();
        if (retain != null) {
            long seconds = Math.max(1, Math.min(3600, retain.toSeconds() / 10));
            tasks.every(
                    seconds,
                    "Compaction",
                    () -> whenCaughtUp(now -> scheduler.call(Scheduler.Lane.COMPACTION, () -> {
                        compaction.retain(retain, now);
                        return true;
                    })));
        }
        tasks.start();
    }

    private CompletableFuture<Void> tickReapers() {
        documentReaper.tick();
        streamReaper.tick();
        return completedFuture(null);
    }

    private void resumeCompaction() throws IOException {
        if (scheduler.elapsedMillis() >= resumeFromMillis && compaction.isDue()) {
            try {
                compaction.resume().orThrow();
            } finally {
                resumeFromMillis =
                        compaction.isDue() ? scheduler.elapsedMillis() + RESUME_PAUSE_MILLIS : Long.MIN_VALUE;
            }
        }
    }

    /** Copies the store and returns the copy's commit. A backup forks the timeline; a Raft snapshot does not. */
    public CompletableFuture<Long> copy(BackupSink sink, int newestFormat, boolean forks) {
        return copy(sink, newestFormat, forks, forks ? Scheduler.Lane.BACKUP : Scheduler.Lane.SNAPSHOT);
    }

    /** Copies the store for the archive, on a lane where no backup or snapshot waits for it. */
    public CompletableFuture<Long> copyAsBase(BackupSink sink) {
        return copy(sink, DataDirectory.FORMAT, false, Scheduler.Lane.BASE);
    }

    private CompletableFuture<Long> copy(BackupSink sink, int newestFormat, boolean forks, Scheduler.Lane lane) {
        return eraser.wipeFiles()
                .exceptionally(failure -> {
                    // A full disk must not prevent a backup. The copy finishes the erasure when it is served.
                    if (Faults.of(failure).code() != Code.DISK_FULL) {
                        throw Faults.of(failure);
                    }
                    return 0L;
                })
                .thenCompose(wiped -> scheduler.call(
                        lane, () -> backup.copyTo(sink, Math.min(newestFormat, DataDirectory.FORMAT), forks)));
    }

    /** Compacts, and then lets the periodic tasks that failed for lack of room retry at once. */
    public CompletableFuture<CompactionResult> compact(At before) {
        return scheduler
                .call(Scheduler.Lane.COMPACTION, () -> compaction.dropThrough(compaction.lastBefore(before)))
                .whenComplete((result, failure) -> tasks.endPauses());
    }

    /** Erases a target, and completes once no file of this node holds any of its history. */
    public CompletableFuture<Outcome> erase(EraseStep step, List<String> keys, Requester requester) {
        CommitRequest request = new CommitRequest(List.of(step), List.of(), keys, null, false);
        return services.transactions()
                .erase(
                        Set.of(step.target()),
                        () -> services.pipeline()
                                .submit(request, requester)
                                .thenApply(result -> List.of(result.outcome())))
                .thenCompose(outcomes -> outcomes.get(0) instanceof Receipt receipt
                        ? eraser.finish(receipt.commit()).thenApply(wiped -> outcomes.get(0))
                        : completedFuture(outcomes.get(0)));
    }

    public CompletableFuture<ErasedPrefix> erase(Prefix prefix, Requester requester) {
        return PrefixErasure.run(
                        new PrefixErasure.Parts(services.reads(), services.pipeline(), services.transactions(), eraser),
                        prefix,
                        requester)
                .thenCompose(done -> done.erased() > 0
                                || published.horizon().floors().below(prefix.value(), requester, Floor::byRule) == 0
                        ? completedFuture(done)
                        : scheduler.call(Scheduler.Lane.COMPACTION, () -> {
                            // Nothing was left to erase, but an old run may still have the copy of a forgotten
                            // document.
                            fileLock.tryCheckpoint();
                            compaction.rewriteIndex();
                            return done;
                        }));
    }

    /** Notes the new deadlines and rules of a commit. Call it after each commit is published. */
    public void note(List<Change> changes) {
        for (Change change : changes) {
            if (running && change.target().equals(Layout.RULES)) {
                // On a follower, the indexes of the new rules are not built yet.
                var unused = services.rules().buildMissing();
            }
            if (change.after().expiresMillis() != 0) {
                (change.isOfDocument() ? documentReaper : streamReaper)
                        .note(change.after().expiresMillis());
            }
        }
    }

    public void stop() {
        running = false;
        tasks.stop();
        compaction.stop();
        cleaner.stop();
    }
}
