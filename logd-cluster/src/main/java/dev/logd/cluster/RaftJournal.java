package dev.logd.cluster;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.logd.storage.Code;
import dev.logd.storage.StoreException;
import dev.logd.storage.format.CommitRecord;
import dev.logd.storage.journal.Fingerprint;
import dev.logd.storage.journal.Journal;
import dev.logd.storage.schedule.Scheduler;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.apache.ratis.thirdparty.com.google.protobuf.UnsafeByteOperations;
import org.jspecify.annotations.Nullable;

/**
 * The journal of one node, for one run of its store.
 *
 * <p>One batch is on its way at a time, and the next is taken only when that one is published. So a batch is always
 * decided on a state that is in the log, which it names by count and hash; and every replica applies it only if
 * the log is still at that count. Whatever was accepted behind a batch that failed is abandoned with it.
 */
final class RaftJournal implements Journal {
    private static final long BATCH_BYTES = 1 << 19;
    private static final long HEARTBEAT_MICROS = 3000;

    private final Services services;
    private final Scheduler scheduler;
    private final long origin;
    private final AtomicBoolean awake = new AtomicBoolean();
    private volatile long checkpointed;
    private volatile boolean leading;

    /** Changed only under this object's lock. */
    private volatile @Nullable Feed feed;

    /** The batch that is on its way, or 0. */
    @GuardedBy("this")
    private long proposed;

    /** What the journal needs of the rest of its node. */
    interface Services {
        /** Completes once this node has applied the entry. */
        CompletableFuture<?> append(Fragment fragment);

        CompletableFuture<Void> caughtUp();

        /** Tells the followers how far the log is committed. */
        void spreadCommitIndex();

        /** What the leader would now have the members agree on. */
        Charter charter();
    }

    RaftJournal(Services services, Scheduler scheduler, long origin) {
        this.services = services;
        this.scheduler = scheduler;
        this.origin = origin;
    }

    @Override
    public synchronized void start(long commit, boolean stopped, Feed source) {
        checkpointed = commit;
        feed = source;
        source.pause(notLeader());
        var unused = source.fingerprint();
    }

    Fingerprint fingerprint() {
        return requireNonNull(feed).fingerprint();
    }

    private static StoreException notLeader() {
        return new StoreException(Code.UNAVAILABLE, "The leader has changed, and nothing was written; try again");
    }

    /** Call it with true only once all that earlier leaders committed has been applied. */
    synchronized void lead(boolean now) {
        leading = now;
        if (now) {
            requireNonNull(feed).pause(null);
        } else {
            abandon(inDoubt());
        }
    }

    private static StoreException inDoubt() {
        return new StoreException(
                Code.OUTCOME_UNKNOWN, "The leader lost its majority while writing; retry with the write's id");
    }

    /** Leaves the feed paused. */
    @GuardedBy("this")
    private void abandon(StoreException ifProposed) {
        proposed = 0;
        requireNonNull(feed).pause(notLeader());
        requireNonNull(feed).abandon(ifProposed, notLeader());
    }

    @Override
    public void wake() {
        if (!awake.get() && awake.compareAndSet(false, true)) {
            scheduler.run(Scheduler.Lane.JOURNAL, this::proposeQueued);
        }
    }

    private void proposeQueued() {
        long batch = ThreadLocalRandom.current().nextLong(1, Long.MAX_VALUE);
        List<CommitRecord> records;
        Fingerprint base;
        synchronized (this) {
            awake.set(false);
            records = proposed == 0 ? requireNonNull(feed).take(BATCH_BYTES) : List.of();
            if (records.isEmpty()) {
                return;
            }
            proposed = batch;
            base = fingerprint();
        }
        ByteString lines = ByteString.copyFrom(records.stream()
                .flatMap(record -> record.lines().stream())
                .map(line -> UnsafeByteOperations.unsafeWrap(line.bytes()))
                .toList());
        var unused = propose(batch, base, records.size(), lines, 0).whenComplete((done, failure) -> giveUp(batch));
    }

    /** Each fragment waits for the one before it, which bounds the memory that Ratis holds. */
    private CompletableFuture<?> propose(long batch, Fingerprint base, int commits, ByteString lines, int offset) {
        Fragment fragment = Fragment.of(origin, batch, base, commits, lines, offset);
        CompletableFuture<?> sent = services.append(fragment);
        int next = offset + fragment.part().size();
        Executor lane = task -> scheduler.run(Scheduler.Lane.JOURNAL, task);
        return fragment.isLast()
                ? sent
                : sent.thenComposeAsync(done -> propose(batch, base, commits, lines, next), lane);
    }

    /** Ratis has answered. If the batch is still on its way, it failed, or it may yet be committed by another leader. */
    private synchronized void giveUp(long batch) {
        if (proposed == batch) {
            abandon(inDoubt());
            lead(leading);
        }
    }

    /** Proposes a note. */
    CompletableFuture<?> announce(long compactBefore) {
        return services.append(Fragment.note(origin, fingerprint(), compactBefore, services.charter()));
    }

    /** Publishes a batch that the log has committed, on the state that it was decided on. */
    synchronized void apply(Fragment last, ByteString lines, Path source) throws IOException {
        Feed store = requireNonNull(feed);
        if (last.batch() != proposed) {
            abandon(notLeader());
            store.replay(lines.toByteArray(), source, 0);
            lead(leading);
            return;
        }
        proposed = 0;
        store.publish(last.commits());
        if (store.hasQueued()) {
            wake();
        } else {
            scheduler.after(HEARTBEAT_MICROS, this::tellFollowers);
        }
    }

    /** Followers learn of a commit with the next message. If no batch follows, send one, for their watchers. */
    private void tellFollowers() {
        synchronized (this) {
            if (proposed != 0) {
                return;
            }
        }
        services.spreadCommitIndex();
    }

    @Override
    public CompletableFuture<Void> caughtUp() {
        return services.caughtUp();
    }

    @Override
    public boolean takesWrites() {
        return leading;
    }

    @Override
    public int format() {
        return services.charter().format();
    }

    @Override
    public void release(long commit) {
        checkpointed = commit;
    }

    long checkpointed() {
        return checkpointed;
    }

    @Override
    public void close() {}
}
