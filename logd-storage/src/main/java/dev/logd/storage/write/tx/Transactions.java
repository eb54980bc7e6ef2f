package dev.logd.storage.write.tx;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.logd.storage.At;
import dev.logd.storage.Code;
import dev.logd.storage.DocPath;
import dev.logd.storage.Outcome;
import dev.logd.storage.Prefix;
import dev.logd.storage.Query;
import dev.logd.storage.Receipt;
import dev.logd.storage.Selection;
import dev.logd.storage.StoreException;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.Target;
import dev.logd.storage.Write;
import dev.logd.storage.model.BatchedWrite;
import dev.logd.storage.model.QueryJson;
import dev.logd.storage.model.Staging;
import dev.logd.storage.model.TxStatus;
import dev.logd.storage.model.WriteBatch;
import dev.logd.storage.model.limits.Requester;
import dev.logd.storage.platform.disk.Faults;
import dev.logd.storage.platform.threads.Scheduler;
import dev.logd.storage.platform.threads.Workers;
import dev.logd.storage.query.select.Filter;
import dev.logd.storage.state.PublishedState;
import dev.logd.storage.write.pipeline.CommitRequest;
import dev.logd.storage.write.pipeline.CommitResult;
import dev.logd.storage.write.pipeline.LogCondition;
import dev.logd.storage.write.pipeline.Pipeline;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Stages, reads, commits and aborts transactions. Methods that return a future use a worker, as they touch files. */
public final class Transactions {
    private static final Set<Code> MAY_BE_RETRIED =
            Set.of(Code.OVERLOADED, Code.UNAVAILABLE, Code.DISK_FULL, Code.OUTCOME_UNKNOWN);

    private final Pipeline pipeline;
    private final Workers workers;
    private final Scheduler scheduler;
    private final StoreOptions options;
    private final EndedTransactions endings;
    private final OpenTransactions open;
    private final Stager stager;

    private final Set<Erasing> erasing = ConcurrentHashMap.newKeySet();

    /** An erasure that has been asked for and has no outcome yet. */
    private record Erasing(Set<Target> targets, CompletableFuture<Void> over) {}

    public Transactions(
            Pipeline pipeline,
            PublishedState published,
            PendingFiles files,
            Scheduler scheduler,
            Workers workers,
            StoreOptions options) {
        this.workers = workers;
        this.pipeline = pipeline;
        this.scheduler = scheduler;
        this.options = options;
        this.endings = new EndedTransactions(pipeline);
        this.open = new OpenTransactions(published, files, endings, scheduler, options);
        this.stager = new Stager(open, endings, files, pipeline, published);
    }

    public OpenTransactions open() {
        return open;
    }

    public CompletableFuture<Staging> stage(String id, WriteBatch batch, Requester requester) {
        return workers.call(
                Scheduler.Lane.WORK,
                Scheduler.Lane.BULK,
                requester,
                meter -> stager.stage(id, batch, requester, meter));
    }

    /** Records a read of what a query and a filter select, and returns the snapshot. A null query is the whole log. */
    CompletableFuture<StagedWrites> read(String id, @Nullable Query query, @Nullable Filter filter) {
        return scheduler.call(Scheduler.Lane.WORK, () -> {
            OpenTx tx = open.get(id);
            if (tx == null) {
                throw endings.whyNotOpen(id);
            }
            synchronized (tx) {
                open.requireOpen(tx);
                noteRead(tx, query, filter == null ? null : filter.at(tx.beganMillis));
                List<BatchedWrite> staged = tx.writes();
                for (BatchedWrite step : staged) {
                    // A staged write to a selection affects this read, so the selection must be unchanged at commit.
                    Selection selection = step.isCheck() ? null : step.write().selection();
                    if (selection != null
                            && query != null
                            && query.items().stream().anyMatch(item -> overlaps(item, selection.prefix()))) {
                        noteRead(tx, Query.under(selection.prefix()), Filter.of(selection));
                    }
                }
                return new StagedWrites(new At.Commit(tx.snapshot), staged, tx.beganMillis, options);
            }
        });
    }

    private static boolean overlaps(Query.Item item, Prefix prefix) {
        return (item.path() != null && prefix.covers(item.path()))
                || (item.prefix() != null
                        && (item.prefix().value().startsWith(prefix.value())
                                || prefix.value().startsWith(item.prefix().value())));
    }

    private void noteRead(OpenTx tx, @Nullable Query query, @Nullable Filter filter) {
        LogCondition read =
                tx.readOf(query, filter == null || (filter.match() == null && !filter.isOneLevel()) ? null : filter);
        if (!tx.reads.contains(read)) {
            open.charge(
                    tx,
                    (query == null ? 0 : QueryJson.toJson(query).heapBytes())
                            + (filter == null || filter.match() == null
                                    ? 0
                                    : 2 * filter.match().toJson().heapBytes()));
            tx.reads.add(read);
        }
    }

    /** Commits all of a transaction's writes, or aborts it. A repeated commit gets the same receipt. */
    public CompletableFuture<Outcome> commit(String id, List<String> keys, boolean withDocs, Requester requester) {
        return scheduler.compose(Scheduler.Lane.WORK, () -> {
            OpenTx tx = open.get(id);
            if (tx == null) {
                return endings.commitAgain(id, withDocs, requester);
            }
            synchronized (tx) {
                if (open.expire(tx)) {
                    return endings.commitAgain(id, withDocs, requester);
                }
                if (tx.committing != null) {
                    return tx.committing.thenCompose(first -> endings.commitAgain(id, withDocs, requester));
                }
                for (Erasing erasure : erasing) {
                    if (mayConcern(tx, erasure.targets())) {
                        return erasure.over().thenCompose(over -> commit(id, keys, withDocs, requester));
                    }
                }
                CommitRequest request = tx.toRequest(keys, withDocs);
                OpenTx.Phase before = tx.phase;
                CompletableFuture<Outcome> result = new CompletableFuture<>();
                tx.phase = OpenTx.Phase.SEALED;
                tx.committing = result;
                var unused = pipeline.submit(request, requester)
                        .whenComplete((answer, failure) ->
                                scheduler.run(Scheduler.Lane.WORK, () -> settle(tx, before, answer, failure, result)));
                return result;
            }
        });
    }

    private void settle(
            OpenTx tx,
            OpenTx.Phase before,
            @Nullable CommitResult answer,
            @Nullable Throwable failure,
            CompletableFuture<Outcome> result) {
        StoreException fault = failure == null ? null : Faults.of(failure);
        synchronized (tx) {
            tx.committing = null;
            tx.phase = fault != null && fault.code() == Code.OUTCOME_UNKNOWN ? OpenTx.Phase.SEALED : before;
            if (fault == null || !MAY_BE_RETRIED.contains(fault.code())) {
                open.end(tx, answer != null && answer.outcome() instanceof Receipt receipt ? receipt : null);
            }
        }
        if (fault == null) {
            result.complete(requireNonNull(answer).outcome());
        } else {
            result.completeExceptionally(fault);
        }
    }

    /** Aborts a transaction, and returns false if it was aborted already. */
    public CompletableFuture<Boolean> abort(String id) {
        return whenSettled(id, tx -> {
            if (tx != null) {
                open.requireOpen(tx);
                open.end(tx, null);
            } else if (endings.whyNotOpen(id).code() != Code.TX_ABORTED) {
                throw endings.whyNotOpen(id);
            }
            return tx != null;
        });
    }

    public CompletableFuture<TxStatus> status(String id) {
        return whenSettled(id, tx -> {
            if (tx == null) {
                return endings.status(id);
            }
            open.requireOpen(tx);
            return tx.describe();
        });
    }

    /** Runs a task under the transaction's lock, or with null if it has ended, once no commit of it is under way. */
    private <T> CompletableFuture<T> whenSettled(String id, Function<@Nullable OpenTx, T> task) {
        return scheduler.compose(Scheduler.Lane.WORK, () -> {
            OpenTx tx = open.get(id);
            if (tx == null) {
                return completedFuture(task.apply(null));
            }
            synchronized (tx) {
                return tx.committing != null
                        ? tx.committing.handle((outcome, failure) -> id).thenCompose(again -> whenSettled(id, task))
                        : completedFuture(task.apply(open.expire(tx) ? null : tx));
            }
        });
    }

    /** Aborts the transactions that have staged a write or check of one of these targets or of a prefix above it. */
    public void abortWritersOf(Set<Target> targets) {
        open.abortIf(tx -> mayConcern(tx, targets));
    }

    /**
     * Runs an erasure, so that each transaction that has staged a write to its targets either commits before it or is
     * aborted. Commits that are under way go first, and later ones wait for the outcome.
     */
    public CompletableFuture<List<Outcome>> erase(
            Set<Target> targets, Supplier<CompletableFuture<List<Outcome>>> erasure) {
        Erasing asked = new Erasing(targets, new CompletableFuture<>());
        erasing.add(asked);
        return scheduler
                .compose(Scheduler.Lane.WORK, () -> commitsUnderWay(targets))
                .thenCompose(settled -> erasure.get())
                .thenCompose(outcomes -> scheduler.call(Scheduler.Lane.WORK, () -> {
                    if (outcomes.stream()
                            .anyMatch(outcome -> outcome instanceof Receipt receipt && !receipt.replayed())) {
                        abortWritersOf(targets);
                    }
                    return outcomes;
                }))
                .whenComplete((outcome, failure) -> {
                    erasing.remove(asked);
                    asked.over().complete(null);
                });
    }

    private CompletableFuture<Void> commitsUnderWay(Set<Target> targets) {
        List<CompletableFuture<?>> commits = new ArrayList<>();
        for (OpenTx tx : open.all()) {
            synchronized (tx) {
                if (tx.committing != null && mayConcern(tx, targets)) {
                    commits.add(tx.committing);
                }
            }
        }
        return CompletableFuture.allOf(commits.toArray(CompletableFuture<?>[]::new))
                .exceptionally(failure -> null);
    }

    private static boolean mayConcern(OpenTx tx, Set<Target> targets) {
        return tx.writes().stream().anyMatch(step -> mayConcern(step.write(), targets));
    }

    private static boolean mayConcern(Write write, Set<Target> targets) {
        Selection selection = write.selection();
        return selection == null
                ? targets.contains(write.target())
                : targets.stream()
                        .anyMatch(target ->
                                target instanceof DocPath && selection.prefix().covers(target));
    }
}
