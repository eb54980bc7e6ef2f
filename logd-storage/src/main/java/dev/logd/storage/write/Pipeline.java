package dev.logd.storage.write;

import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.logd.match.Budget;
import dev.logd.match.Json;
import dev.logd.match.ValueException;
import dev.logd.storage.Code;
import dev.logd.storage.Failure;
import dev.logd.storage.Refusal;
import dev.logd.storage.StoreException;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.Target;
import dev.logd.storage.disk.Faults;
import dev.logd.storage.format.CommitRecord;
import dev.logd.storage.format.Retry;
import dev.logd.storage.index.CommittedId;
import dev.logd.storage.journal.Journal;
import dev.logd.storage.schedule.Scheduler;
import dev.logd.storage.state.Memtable;
import dev.logd.storage.state.Published;
import dev.logd.storage.state.State;
import dev.logd.storage.state.View;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The way of a write, from a parsed request to its answer.
 *
 * <p>A request is first tried on the caller's thread, with a small budget and only what is in memory. If that is not
 * enough it goes to a worker. If it keeps losing races it goes to the contended lane, which takes requests in turn and
 * reserves their targets, so it cannot lose again.
 */
public final class Pipeline {
    private static final long QUICK_STEPS = 5_000;
    private static final int QUICK_IDS = 64;
    private static final int MAX_RACES = 3;
    private static final int MAX_IN_FLIGHT = 20_000;
    private static final long MAX_PAUSE_MICROS = 100_000;
    private static final long MAX_WAIT_MICROS = 30_000_000;

    private final Published published;
    private final Journal journal;
    private final Scheduler scheduler;
    private final StoreOptions options;
    private final Listener listener;
    private final Acceptor acceptor;
    private final Publisher publisher;
    private final AtomicInteger inFlight = new AtomicInteger();
    private final CompletableFuture<Void> drained = new CompletableFuture<>();
    private volatile boolean closing;

    /** What lies beyond publishing. */
    public interface Listener {
        void published(CommitRecord record);

        void synced(int commits, long nanos);

        /** Why checkpoints are failing, if they are. */
        @Nullable
        StoreException checkpointFault();

        /** Why only deletes are taken, if so. */
        @Nullable
        StoreException lackOfRoom();

        /** How full the growing memtable would be with this many more bytes; at 1 a checkpoint starts. */
        double fill(long moreBytes);
    }

    private enum Place {
        CALLER,
        WORKER,
        CONTENDED
    }

    private record Job(Request request, List<String> ids, String digest, CompletableFuture<Answer> answer) {}

    public Pipeline(
            Published published, Journal journal, Scheduler scheduler, StoreOptions options, Listener listener) {
        this.published = published;
        this.journal = journal;
        this.scheduler = scheduler;
        this.options = options;
        this.listener = listener;
        this.acceptor = new Acceptor(published, journal, options);
        this.publisher = new Publisher(acceptor, published, listener);
    }

    /** Never blocks. The answer comes on one of the store's threads, once all that it rests on is on disk. */
    public CompletableFuture<Answer> submit(Request request) {
        List<String> ids = request.ids();
        Job job = new Job(request, ids, ids.isEmpty() ? "" : request.digest(), new CompletableFuture<>());
        int others = inFlight.getAndIncrement();
        guarded(job, () -> {
            if (closing) {
                throw Faults.closed();
            }
            if (others >= MAX_IN_FLIGHT) {
                throw new StoreException(Code.OVERLOADED, "Too many writes are waiting; nothing was written");
            }
            checkSize(request.steps().size());
            request.steps().forEach(this::checkFormat);
            admit(job, 0);
        });
        return job.answer();
    }

    public void checkSize(int writes) {
        if (writes > options.maxWrites()) {
            throw new StoreException(
                    Code.TOO_LARGE, "A commit is limited to " + options.maxWrites() + " writes (--max-writes)");
        }
    }

    private void checkFormat(Step step) {
        if (step.format() > 1 && step.format() > journal.format()) {
            throw new StoreException(
                    Code.UNAVAILABLE,
                    "A member of the cluster may run a release that cannot apply this kind of commit, so nothing was"
                            + " written. Finish the upgrade, and start every member");
        }
    }

    /** Slows writers, gently at first, as unwritten commits fill the memory that they may have. */
    private void admit(Job job, long waitedMicros) {
        double fill = listener.fill(acceptor.bytes());
        double behind = published.tables().size() > 1 ? fill * 2 - 1 : fill - 1;
        if (behind <= 0 || (behind < 1 && waitedMicros > 0) || closing) {
            attempt(job, Place.CALLER, 0);
            return;
        }
        StoreException fault = publisher.halted() != null ? publisher.halted() : listener.checkpointFault();
        if (behind >= 1 && fault != null) {
            throw fault;
        }
        if (waitedMicros > MAX_WAIT_MICROS) {
            throw new StoreException(Code.OVERLOADED, "Checkpoints are behind; nothing was written");
        }
        long pause = behind < 1 ? 1 + (long) (MAX_PAUSE_MICROS * Math.pow(behind, 3)) : MAX_PAUSE_MICROS / 5;
        scheduler.after(pause, () -> guarded(job, () -> admit(job, waitedMicros + pause)));
    }

    private void attempt(Job job, Place place, int races) {
        Decision decision;
        try {
            decision = decide(job.request(), job.ids(), place == Place.CALLER);
        } catch (Draft.NeedsWorker tooMuch) {
            scheduler.run(Scheduler.Lane.WORK, () -> guarded(job, () -> attempt(job, Place.WORKER, races)));
            return;
        }

        Acceptor.Verdict verdict =
                acceptor.accept(job.request(), job.ids(), job.digest(), decision, place == Place.CONTENDED);

        if (verdict instanceof Acceptor.Verdict.Queued queued) {
            answerWith(job, queued.published());
            journal.wake();
        } else if (verdict instanceof Acceptor.Verdict.Settled settled) {
            answerWith(job, confirm(decision, settled.restsOn()).thenApply(confirmed -> settled.answer()));
        } else if (verdict instanceof Acceptor.Verdict.Failed failed) {
            answerWith(job, confirm(decision, failed.restsOn()).thenCompose(confirmed -> failedFuture(failed.fault())));
        } else if (verdict instanceof Acceptor.Verdict.Replayed replayed) {
            answerWith(
                    job,
                    once(replayed.restsOn(), false)
                            .thenCompose(confirmed ->
                                    replay(replayed.commit(), job.request().withValues())));
        } else if (place == Place.CALLER && races < MAX_RACES) {
            attempt(job, place, races + 1);
        } else {
            Set<Target> targets = Set.copyOf(decision.draft().slots.keySet());
            scheduler.run(Scheduler.Lane.CONTENDED, () -> {
                acceptor.reserve(targets);
                guarded(job, () -> attempt(job, Place.CONTENDED, races + 1));
                acceptor.reserve(Set.of());
            });
        }
    }

    private Decision decide(Request request, List<String> ids, boolean quick) {
        long era = acceptor.era();
        Memtable since = published.growing();
        Budget budget = new Budget(quick ? Math.min(QUICK_STEPS, options.maxMatchSteps()) : options.maxMatchSteps());
        Draft draft = new Draft(new States(quick), options, budget, scheduler.nowMillis(), request.withValues());
        Guards guards = new Guards(request.guards());
        RetryWindow.Stored stored =
                new RetryWindow.Stored(published.tables().get(0), ids.isEmpty() ? Map.of() : new HashMap<>());
        StoreException fault = null;
        try {
            findStored(ids, stored, quick);
            if (!guards.isEmpty()) {
                try (View view = draft.view()) {
                    guards.search(view);
                }
            }
            draft.decide(request.steps());
            fault = lackOfRoom(draft);
        } catch (IOException | UncheckedIOException | StoreException | ValueException failure) {
            fault = Faults.of(failure);
        }
        if (quick && budget.exhausted()) {
            throw new Draft.NeedsWorker();
        }
        return new Decision(draft, era, since, guards, stored, fault);
    }

    private void findStored(List<String> ids, RetryWindow.Stored stored, boolean quick) throws IOException {
        if (quick && ids.size() > QUICK_IDS) {
            throw new Draft.NeedsWorker();
        }
        for (String id : ids) {
            if (!published.storedIds().mayHold(id)) {
                continue;
            }
            CommittedId found = acceptor.recall(id, stored);
            if (found == null) {
                if (quick) {
                    throw new Draft.NeedsWorker();
                }
                found = published.storedIds().find(id);
                found = found != null && published.idCutoff(options).keeps(found) ? found : null;
            }
            if (found != null) {
                stored.honoured().put(id, found);
            }
        }
    }

    /** What is left on a full disk is for the deletes that can make room. */
    private @Nullable StoreException lackOfRoom(Draft draft) {
        StoreException lack = listener.lackOfRoom();
        return lack != null
                        && draft.failures.isEmpty()
                        && !draft.planned.stream().allMatch(planned -> planned.change.deleted())
                ? lack
                : null;
    }

    /** Deciding sees accepted commits. */
    private final class States implements Draft.Source {
        private final boolean quick;

        States(boolean quick) {
            this.quick = quick;
        }

        @Override
        public State state(Target target) {
            State state = acceptor.accepted(target);
            state = state != null ? state : quick ? published.peek(target) : published.load(target);
            if (state == null) {
                throw new Draft.NeedsWorker();
            }
            return state;
        }

        @Override
        public View view() {
            if (quick) {
                throw new Draft.NeedsWorker();
            }
            return published.view();
        }
    }

    /** As {@link #once}, for a decision that wrote nothing. Catching up may show that it was made by a deposed leader. */
    private CompletableFuture<?> confirm(Decision decision, @Nullable Accepted restsOn) {
        return once(restsOn, true).thenRun(() -> {
            if (decision.era() != acceptor.era()) {
                throw new StoreException(
                        Code.UNAVAILABLE,
                        "The state that this was decided on is in doubt, and nothing was written; try again");
            }
        });
    }

    /** Completes when an answer that rests on this commit, or on none, may be given. */
    private CompletableFuture<?> once(@Nullable Accepted restsOn, boolean wroteNothing) {
        if (restsOn == null) {
            return journal.caughtUp();
        }
        return restsOn.published()
                .exceptionally(failure -> {
                    StoreException fault = Faults.of(failure);
                    throw wroteNothing && fault.code() == Code.OUTCOME_UNKNOWN
                            ? new StoreException(
                                    Code.UNAVAILABLE,
                                    "An earlier commit is in doubt, and nothing was written; try again",
                                    fault)
                            : fault;
                })
                .thenCompose(answer -> journal.caughtUp());
    }

    /** The answer of a published commit. */
    public CompletableFuture<Answer> replay(long commit, boolean withValues) {
        return scheduler.call(Scheduler.Lane.WORK, () -> {
            try (View view = published.view()) {
                return Receipts.replay(view, commit, withValues);
            }
        });
    }

    private void answerWith(Job job, CompletableFuture<Answer> result) {
        var unused = result.whenComplete((answer, failure) -> finish(job, answer, failure));
    }

    private void guarded(Job job, Runnable work) {
        try {
            work.run();
        } catch (RuntimeException | OutOfMemoryError | StackOverflowError failure) {
            finish(job, null, failure);
        }
    }

    private void finish(Job job, @Nullable Answer answer, @Nullable Throwable failure) {
        boolean first = failure == null
                ? job.answer().complete(answer)
                : job.answer().completeExceptionally(Faults.of(failure));
        if (first && inFlight.decrementAndGet() == 0 && closing) {
            drained.complete(null);
        }
    }

    public static Refusal idReused(String id) {
        String what = Retry.isTransaction(id) ? "The transaction" : "The id " + Json.of(id);
        return new Refusal(List.of(new Failure.OfRequest(
                Code.ID_REUSED, what + " was used for a different request; give each request ids of its own")));
    }

    public Journal.Feed feed() {
        return publisher;
    }

    /** Why writes have stopped for good, if they have. */
    public @Nullable StoreException halted() {
        return publisher.halted();
    }

    /** The published commit that has this id, if it is within the retry window. Call it on a worker. */
    public @Nullable CommittedId recall(String id) {
        RetryWindow.Stored stored = new RetryWindow.Stored(published.tables().get(0), new HashMap<>());
        try {
            findStored(List.of(id), stored, false);
        } catch (IOException failure) {
            throw Faults.of(failure);
        }
        return acceptor.recall(id, stored);
    }

    /** How late a retry may come at present. */
    public long retryReachMillis() {
        long oldest = options.keepsNewestIds() ? acceptor.oldestIdMillis() : 0;
        return Math.max(options.retryWindow().toMillis(), oldest == 0 ? 0 : scheduler.nowMillis() - oldest);
    }

    /** Refuses new requests. Completes when all others are answered. */
    public CompletableFuture<Void> drain() {
        closing = true;
        if (inFlight.get() == 0) {
            drained.complete(null);
        }
        return drained;
    }
}
