package dev.logd.storage.upkeep;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.logd.storage.Code;
import dev.logd.storage.Outcome;
import dev.logd.storage.Receipt;
import dev.logd.storage.StoreException;
import dev.logd.storage.Target;
import dev.logd.storage.building.RuleChanges;
import dev.logd.storage.checkpoint.Checkpointer;
import dev.logd.storage.disk.Faults;
import dev.logd.storage.history.Erasures;
import dev.logd.storage.index.ErasureSieve;
import dev.logd.storage.index.IndexKeys;
import dev.logd.storage.index.IndexReader;
import dev.logd.storage.journal.Journal;
import dev.logd.storage.schedule.Scheduler;
import dev.logd.storage.state.FieldIndex;
import dev.logd.storage.state.PublishedState;
import dev.logd.storage.tx.Transactions;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * Takes erased targets out of every file: staged writes, their diff files, the index, and last the journal. Each step may be
 * repeated, and {@code meta/erased} moves only after all of them, so what a crash cuts short is done again.
 */
public final class Eraser {
    private final Checkpointer.Files files;
    private final Erasures erasures;
    private final Checkpointer checkpointer;
    private final PublishedState published;
    private final Scheduler scheduler;
    private final Others others;

    /** The commit up to which only the journal is left to do. The backup lane writes it. */
    private volatile long filesWiped;

    /** The other parts of the store that may hold what was erased. */
    public record Others(Journal journal, Transactions transactions, RuleChanges builds) {}

    public Eraser(
            Checkpointer.Files files,
            Checkpointer checkpointer,
            PublishedState published,
            Scheduler scheduler,
            Others others) {
        this.files = files;
        this.erasures = files.history().erasures();
        this.checkpointer = checkpointer;
        this.published = published;
        this.scheduler = scheduler;
        this.others = others;
    }

    /** As {@link #finish()}, for the answer to an erasure that is committed. */
    public CompletableFuture<Outcome> finish(Receipt erasure) {
        return finish().handle((done, failure) -> {
            if (failure != null) {
                throw new StoreException(
                        Code.OUTCOME_UNKNOWN,
                        "Commit " + erasure.commit()
                                + " has erased it, but some files still have its past. logd goes on trying;"
                                + " ask again to know when that is done. "
                                + Faults.of(failure).getMessage(),
                        failure);
            }
            return erasure;
        });
    }

    /** Completes once no file has anything of the targets that have been erased so far. */
    public CompletableFuture<?> finish() {
        if (erasures.wiped() >= erasures.last()) {
            return completedFuture(null);
        }
        // A build that began earlier has the old values among its entries.
        return others.builds()
                .whenIdle()
                .thenCompose(idle -> scheduler.call(Scheduler.Lane.BACKUP, this::wipeFiles))
                .thenCompose(this::purgeJournal);
    }

    /** Returns the commit up to which that is final. Call it on the backup lane, so that no copy has half of it. */
    public long wipeFiles() throws IOException {
        long through = Math.min(erasures.last(), published.commit());
        long beforeBuilds = Math.min(through, others.builds().oldestNeeded());
        Map<Target, Long> erased = erasures.unwiped();
        erased.values().removeIf(commit -> commit <= filesWiped || commit > through);
        if (!erased.isEmpty()) {
            others.transactions().abortWritersOf(erased.keySet());

            checkpointer.afterCheckpoint(seq -> rewriteHorizon());
            for (Map.Entry<Target, Long> each : erased.entrySet()) {
                checkpointer.exclusively(seq -> wipeHistory(each.getKey(), each.getValue()));
            }
            wipeIndex(erased);
        }
        filesWiped = Math.max(filesWiped, beforeBuilds);
        return filesWiped;
    }

    /** As format 1 wrote it, it has ids. */
    private boolean rewriteHorizon() throws IOException {
        if (files.disk().exists(files.layout().horizon())) {
            files.disk()
                    .replace(
                            files.layout().horizon(),
                            out -> out.write(files.history().horizon().toLine()));
        }
        return true;
    }

    private boolean wipeHistory(Target target, long erasure) throws IOException {
        try (IndexReader index = files.index().lookup()) {
            new HistoryWipe(files, index, target, erasure).run();
        }
        return true;
    }

    private void wipeIndex(Map<Target, Long> erased) throws IOException {
        FieldIndex deadlines = published.catalog().indexFor(null);
        try (IndexReader index = files.index().lookup();
                SurvivingLabels labels = new SurvivingLabels(files, index)) {
            labels.collect(erased.keySet());
            files.index()
                    .mergeAll(published.sieve(new ErasureSieve(
                            erased,
                            deadlines == null ? -1 : deadlines.id(),
                            labels,
                            IndexKeys.beyond(files.history().horizon()))));
        }
    }

    /** The segment that has the erasure goes only once a checkpoint has passed its last commit too. */
    private CompletableFuture<?> purgeJournal(long through) {
        return scheduler
                .call(
                        Scheduler.Lane.CHECKPOINT,
                        () -> checkpointer.afterCheckpoint(seq -> seq.last().commit()))
                .thenCompose(others.journal()::purge)
                .thenCompose(firstHeld -> firstHeld <= through
                        ? purgeJournal(through).thenApply(done -> true)
                        : scheduler.call(
                                Scheduler.Lane.CHECKPOINT, () -> checkpointer.exclusively(seq -> markWiped(through))));
    }

    private boolean markWiped(long through) throws IOException {
        if (through > erasures.wiped()) {
            files.disk()
                    .sync(List.of(
                            files.layout().index(),
                            files.layout().journal(),
                            files.layout().pending()));
            files.disk().replace(files.layout().erased(), out -> out.write(Erasures.toLine(through)));
            erasures.markWiped(through);
        }
        return true;
    }
}
