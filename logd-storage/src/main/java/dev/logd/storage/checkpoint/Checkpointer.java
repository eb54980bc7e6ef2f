package dev.logd.storage.checkpoint;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.logd.storage.Code;
import dev.logd.storage.StoreException;
import dev.logd.storage.Target;
import dev.logd.storage.disk.Disk;
import dev.logd.storage.disk.Faults;
import dev.logd.storage.disk.SyncFailure;
import dev.logd.storage.format.CommitRecord;
import dev.logd.storage.format.Line;
import dev.logd.storage.history.Checkpoint;
import dev.logd.storage.history.History;
import dev.logd.storage.history.SeqFile;
import dev.logd.storage.index.Index;
import dev.logd.storage.index.Lookup;
import dev.logd.storage.index.RunBuilder;
import dev.logd.storage.schedule.Scheduler;
import dev.logd.storage.state.Memtable;
import dev.logd.storage.state.Published;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Step six of the way of a write. Its lock is held by whoever changes a diff file or {@code meta/seq}. */
public final class Checkpointer {
    private static final Logger LOG = LoggerFactory.getLogger(Checkpointer.class);
    private static final long MAX_AGE_MILLIS = 10_000;

    private final Disk disk;
    private final Published published;
    private final History history;
    private final Index index;
    private final Scheduler scheduler;
    private final long checkpointBytes;
    private final Listener listener;
    private final AtomicBoolean requested = new AtomicBoolean();

    @GuardedBy("this")
    private final SeqFile seq;

    private volatile @Nullable StoreException fault;
    private volatile boolean halted;
    private volatile long commitAtLastTick;

    public interface Listener {
        void checkpointed(long commit);

        void syncFailed(SyncFailure failure);
    }

    public interface Exclusive<T> {
        T run(SeqFile seq) throws IOException;
    }

    /** What the checkpointer keeps up to date. */
    public record Files(Disk disk, SeqFile seq, History history, Index index) {}

    public Checkpointer(
            Files files, Published published, Scheduler scheduler, long checkpointBytes, Listener listener) {
        this.disk = files.disk();
        this.seq = files.seq();
        this.history = files.history();
        this.index = files.index();
        this.published = published;
        this.scheduler = scheduler;
        this.checkpointBytes = checkpointBytes;
        this.listener = listener;
    }

    /** Why the last checkpoint failed, or null if it did not. */
    public @Nullable StoreException fault() {
        return fault;
    }

    /** Starts a checkpoint if enough has been published. */
    public void nudge() {
        if (published.growing().heapBytes() >= checkpointBytes && fault == null) {
            request();
        }
    }

    /** Called every second. Starts a checkpoint if writers have paused, commits have aged, or the last one failed. */
    public void tick() {
        List<CommitRecord> waiting = published.tables().get(0).commits();
        boolean paused = commitAtLastTick == published.commit();
        commitAtLastTick = published.commit();
        if (!waiting.isEmpty()
                && (paused
                        || fault != null
                        || scheduler.nowMillis() - waiting.get(0).timeMillis() >= MAX_AGE_MILLIS)) {
            request();
        }
    }

    private void request() {
        if (halted || !requested.compareAndSet(false, true)) {
            return;
        }
        var unused = scheduler
                .call(Scheduler.Lane.CHECKPOINT, () -> exclusively(file -> checkpointOnce()))
                .whenComplete((done, failure) -> {
                    StoreException now = failure == null ? null : Faults.of(failure);
                    if (now != null && fault == null) {
                        LOG.error("A checkpoint failed, and the journal keeps its commits: {}", now.getMessage());
                    }
                    fault = now;
                    requested.set(false);
                    nudge();
                });
    }

    /** Checkpoints all that is published now, on this thread, and then runs a task before any later checkpoint. */
    public <T> T afterCheckpoint(Exclusive<T> task) throws IOException {
        long wanted = published.commit();
        return exclusively(file -> {
            while (published.tables().get(0).first() <= wanted) {
                checkpointOnce();
            }
            return task.run(file);
        });
    }

    /** Runs a task while no checkpoint runs. After a failed sync nothing more is written. */
    public synchronized <T> T exclusively(Exclusive<T> task) throws IOException {
        if (halted) {
            throw new StoreException(Code.UNAVAILABLE, "A sync has failed, so nothing more is written until a restart");
        }
        try {
            return task.run(seq);
        } catch (SyncFailure failure) {
            halt(failure);
            throw failure;
        }
    }

    private void halt(SyncFailure failure) {
        halted = true;
        listener.syncFailed(failure);
    }

    /** Records in {@code meta/seq} whether the journal may hold commits. */
    public synchronized void mark(boolean stopped) throws IOException {
        Checkpoint last = seq.last();
        seq.commit(
                List.of(),
                new Checkpoint(
                        last.commit(),
                        published.txSeq().get(),
                        last.timeMillis(),
                        history.horizon().commit(),
                        last.targets(),
                        last.lines(),
                        stopped));
    }

    /** Every step may be repeated after a failure, with the same memtable. */
    private synchronized boolean checkpointOnce() throws IOException {
        Memtable table = published.freeze();
        if (table == null) {
            return false;
        }
        List<CommitRecord> commits = table.commits();
        CommitRecord last = commits.get(commits.size() - 1);

        List<SeqFile.Reach> changed = new ArrayList<>();
        Set<Path> unsynced = new LinkedHashSet<>();
        long created = 0;
        for (Map.Entry<Target, Memtable.Recent> target : table.targets().entrySet()) {
            List<Line> lines = target.getValue().lines();
            history.append(target.getKey(), lines, unsynced);
            changed.add(new SeqFile.Reach(
                    target.getKey(),
                    target.getValue().state().seq(),
                    target.getValue().state().bytes()));
            created += lines.get(0).offset() == 0 ? 1 : 0;
        }
        disk.sync(unsynced);

        RunBuilder run = new RunBuilder();
        commits.forEach(run::add);
        Path written = index.write(table.first(), last.commit(), last.timeMillis(), run);

        Checkpoint before = seq.last();
        if (before.commit() < last.commit()) {
            seq.commit(
                    changed,
                    new Checkpoint(
                            last.commit(),
                            published.txSeq().get(),
                            last.timeMillis(),
                            history.horizon().commit(),
                            before.targets() + created,
                            before.lines() + changed.size(),
                            false));
        }

        index.adopt(written);
        published.dropFrozen();
        listener.checkpointed(last.commit());
        mergeInBackground();
        if (seq.isBloated(checkpointBytes / 16)) {
            seq.rewrite(this::forEachReach);
        }
        return true;
    }

    private void forEachReach(SeqFile.Visitor visitor) throws IOException {
        try (Lookup lookup = index.lookup()) {
            lookup.forEachHead(head -> visitor.visit(new SeqFile.Reach(head.target(), head.seq(), head.bytes())));
        }
    }

    private void mergeInBackground() {
        var unused = scheduler.call(Scheduler.Lane.MERGE, () -> {
            try {
                index.mergeSome(history.horizon().commit());
            } catch (SyncFailure failure) {
                halt(failure);
            } catch (IOException | StoreException failure) {
                if (!index.isClosing()) {
                    LOG.warn("Could not merge index files: {}", failure.getMessage());
                }
            }
            return true;
        });
    }
}
