package dev.logd.storage.write;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.logd.storage.Failure;
import dev.logd.storage.Receipt;
import dev.logd.storage.Refusal;
import dev.logd.storage.StoreException;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.Target;
import dev.logd.storage.format.CommitRecord;
import dev.logd.storage.format.RetryIdentity;
import dev.logd.storage.index.CommittedId;
import dev.logd.storage.journal.Journal;
import dev.logd.storage.schedule.Clock;
import dev.logd.storage.state.PublishedState;
import dev.logd.storage.state.TargetState;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Stage three of the way of a write. The lock, and all that it guards: commits that have a count but are not yet published, the states that they lead to,
 * and the retry window. Nothing here reads a file or completes a future while it holds the lock.
 */
final class Acceptor {
    private final PublishedState published;
    private final Journal journal;

    /** Read without the lock by those who decide. */
    private final Map<Target, TargetState> states = new ConcurrentHashMap<>();

    @GuardedBy("this")
    private final ArrayDeque<AcceptedCommit> queued = new ArrayDeque<>();

    @GuardedBy("this")
    private final ArrayDeque<AcceptedCommit> taken = new ArrayDeque<>();

    @GuardedBy("this")
    private final RetryWindow window;

    @GuardedBy("this")
    private Set<Target> reserved = Set.of();

    /** Changes whenever accepted commits are abandoned, which voids every decision under way. */
    private final AtomicLong era = new AtomicLong();

    private final AtomicLong bytes = new AtomicLong();
    private volatile @Nullable StoreException stopped;

    /** What the check under the lock came to. */
    sealed interface Verdict {
        /** A noted state has moved: decide again. */
        record Raced() implements Verdict {}

        record Queued(CompletableFuture<CommitResult> published) implements Verdict {}

        /** Nothing is written. The answer holds once the commit that it rests on, if any, is published. */
        sealed interface Unwritten extends Verdict {
            @Nullable
            AcceptedCommit restsOn();
        }

        /** A refusal, or the receipt of checks alone. */
        record Settled(CommitResult answer, @Nullable AcceptedCommit restsOn) implements Unwritten {}

        record Failed(StoreException fault, @Nullable AcceptedCommit restsOn) implements Unwritten {}

        record Replayed(long commit, @Nullable AcceptedCommit restsOn) implements Unwritten {}
    }

    Acceptor(PublishedState published, Journal journal, StoreOptions options) {
        this.published = published;
        this.journal = journal;
        this.window = new RetryWindow(published, options);
    }

    long era() {
        return era.get();
    }

    @Nullable
    TargetState accepted(Target target) {
        return states.get(target);
    }

    /** The size of the commits that are not yet published. */
    long bytes() {
        return bytes.get();
    }

    synchronized Verdict accept(Job job, Decision decision) {
        Verdict retry = asRetry(job, decision.ids());
        if (retry != null) {
            return retry;
        }
        if (stopped != null) {
            throw stopped;
        }
        if (decision.era() != era.get() || hasMoved(decision, job.place == Job.Place.CONTENDED)) {
            return new Verdict.Raced();
        }
        if (decision.fault() != null) {
            return new Verdict.Failed(decision.fault(), newest());
        }

        List<Failure> failures = decision.draft().failures;
        long restsOn = decision.conditions().isEmpty() ? 0 : checkLog(decision).addFailures(failures);
        if (!failures.isEmpty()) {
            for (CommitDraft.Slot slot : decision.draft().slots.values()) {
                restsOn = Math.max(restsOn, slot.noted.seq());
            }
            return new Verdict.Settled(
                    new CommitResult(new Refusal(failures), decision.notedStates()), unpublished(restsOn));
        }

        AcceptedCommit newest = newest();
        PublishedState.Position last = newest == null
                ? published.position()
                : new PublishedState.Position(
                        newest.record().commit(), newest.record().timeMillis());
        if (decision.draft().planned.isEmpty()) {
            Receipt receipt = new Receipt(last.commit(), Instant.ofEpochMilli(last.timeMillis()), List.of(), false);
            return new Verdict.Settled(new CommitResult(receipt, decision.notedStates()), newest);
        }
        AcceptedCommit commit = decision.stamp(
                last.commit() + 1,
                timeAfter(last.timeMillis()),
                published.txSeq(),
                job.ids.isEmpty() ? null : new RetryIdentity(job.digest, job.request.keys(), job.request.tx()));
        states.putAll(commit.answer().states());
        window.accept(commit.record().committedIds());
        bytes.addAndGet(commit.record().byteSize());
        queued.add(commit);
        return new Verdict.Queued(commit.published());
    }

    /** Times stand still through a small step back of the clock, and follow a large one. Format 1 has no such step. */
    private long timeAfter(long lastMillis) {
        long now = published.clock().nowMillis();
        return now < lastMillis - Clock.SKEW_MILLIS && journal.format() >= 2 ? now : Math.max(lastMillis, now);
    }

    @GuardedBy("this")
    private @Nullable Verdict asRetry(Job job, RetryWindow.Stored stored) {
        CommittedId first = null;
        for (String id : job.ids) {
            CommittedId known = window.find(id, stored);
            if (known != null
                    && (!known.digest().equals(job.digest) || (first != null && first.commit() != known.commit()))) {
                return new Verdict.Settled(new CommitResult(Pipeline.idReused(id), Map.of()), newest());
            }
            first = first == null ? known : first;
        }
        return first == null ? null : new Verdict.Replayed(first.commit(), unpublished(first.commit()));
    }

    /** The second check: is every noted state still the newest, and free to be written? */
    @GuardedBy("this")
    private boolean hasMoved(Decision decision, boolean holdsReservation) {
        for (Map.Entry<Target, CommitDraft.Slot> slot : decision.draft().slots.entrySet()) {
            TargetState newest = states.get(slot.getKey());
            newest = newest != null ? newest : decision.since().newest(slot.getKey());
            if ((newest != null && newest.seq() != slot.getValue().noted.seq())
                    || (!holdsReservation && slot.getValue().last != null && reserved.contains(slot.getKey()))) {
                return true;
            }
        }
        return false;
    }

    @GuardedBy("this")
    private LogConditions checkLog(Decision decision) {
        LogConditions conditions = decision.conditions();
        decision.since().forEachAfter(conditions.searchedTo(), conditions::check);
        taken.forEach(commit -> conditions.check(commit.record()));
        queued.forEach(commit -> conditions.check(commit.record()));
        return conditions;
    }

    @GuardedBy("this")
    private @Nullable AcceptedCommit newest() {
        return queued.isEmpty() ? taken.peekLast() : queued.peekLast();
    }

    /** Null if the commit is published already. A later one would not do, since it may fail alone. */
    @GuardedBy("this")
    private @Nullable AcceptedCommit unpublished(long commit) {
        return commit <= published.commit()
                ? null
                : Stream.concat(taken.stream(), queued.stream())
                        .filter(each -> each.record().commit() == commit)
                        .findAny()
                        .orElse(null);
    }

    /** Keeps all other requests from writing these targets, until the next call. */
    synchronized void reserve(Set<Target> targets) {
        reserved = targets;
    }

    synchronized List<CommitRecord> take(long maxBytes) {
        List<CommitRecord> batch = new ArrayList<>(queued.size());
        for (long size = 0; size < maxBytes && !queued.isEmpty(); ) {
            taken.add(queued.remove());
            batch.add(taken.getLast().record());
            size += taken.getLast().record().byteSize();
        }
        return batch;
    }

    synchronized boolean hasQueued() {
        return !queued.isEmpty();
    }

    synchronized List<AcceptedCommit> oldestTaken(int count) {
        List<AcceptedCommit> oldest = new ArrayList<>(count);
        for (Iterator<AcceptedCommit> each = taken.iterator(); oldest.size() < count && each.hasNext(); ) {
            oldest.add(each.next());
        }
        return oldest;
    }

    /** Lets go of commits that are now published. */
    synchronized void retire(List<AcceptedCommit> commits) {
        for (AcceptedCommit commit : commits) {
            taken.remove();
            commit.answer()
                    .states()
                    .forEach((target, state) -> states.computeIfPresent(
                            target, (key, newest) -> newest.seq() == state.seq() ? null : newest));
            window.publish(commit.record().committedIds());
            bytes.addAndGet(-commit.record().byteSize());
        }
    }

    /** Publishes a commit that was not accepted here, in one step as far as any request can tell. */
    synchronized void adopt(CommitRecord record, Map<Target, TargetState> after) {
        if (newest() != null) {
            throw new IllegalStateException("Commit " + record.commit() + " arrived while others were accepted here");
        }
        published.add(record, after);
        window.publish(record.committedIds());
    }

    record Abandoned(List<AcceptedCommit> taken, List<AcceptedCommit> queued) {}

    synchronized Abandoned abandon() {
        Abandoned abandoned = new Abandoned(List.copyOf(taken), List.copyOf(queued));
        taken.clear();
        queued.clear();
        states.clear();
        window.abandon();
        bytes.set(0);
        era.incrementAndGet();
        return abandoned;
    }

    /** Refuses every later write with this fault; null takes them again. */
    synchronized void stop(@Nullable StoreException reason) {
        stopped = reason;
    }

    /** The published commit that has this id. */
    synchronized @Nullable CommittedId recall(String id, RetryWindow.Stored stored) {
        CommittedId known = window.find(id, stored);
        return known == null || known.commit() > published.commit() ? null : known;
    }

    synchronized long oldestIdMillis() {
        return window.oldestMillis();
    }
}
