package dev.logd.storage.read;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.logd.match.Budget;
import dev.logd.storage.At;
import dev.logd.storage.DocPath;
import dev.logd.storage.Document;
import dev.logd.storage.ListQuery;
import dev.logd.storage.Listing;
import dev.logd.storage.LogPage;
import dev.logd.storage.LogQuery;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.Target;
import dev.logd.storage.disk.Io;
import dev.logd.storage.schedule.Scheduler;
import dev.logd.storage.state.PublishedState;
import dev.logd.storage.state.ReadView;
import dev.logd.storage.state.TargetState;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;

/** Reads outside transactions. What is in memory is answered at once, and the rest on a worker. */
public final class Reads {
    private final PublishedState published;
    private final Watchers watchers;
    private final Scheduler scheduler;
    private final StoreOptions options;

    public Reads(PublishedState published, Watchers watchers, Scheduler scheduler, StoreOptions options) {
        this.watchers = watchers;
        this.published = published;
        this.scheduler = scheduler;
        this.options = options;
    }

    public long commit() {
        return published.commit();
    }

    public CompletableFuture<TargetState> newest(Target target) {
        TargetState state = published.peek(target);
        return state != null
                ? completedFuture(state)
                : scheduler.call(Scheduler.Lane.WORK, () -> published.load(target));
    }

    public CompletableFuture<Document> get(DocPath path, At at) {
        if (at instanceof At.Now) {
            return newest(path).thenApply(state -> new Document(path, state.seq(), state.hash(), state.value()));
        }
        return get(path, at, Overlay.NONE);
    }

    public CompletableFuture<Document> get(DocPath path, At at, Overlay overlay) {
        return onView(view -> {
            long commit = CommitResolver.resolve(view, at, scheduler.nowMillis());
            view.horizon().require(commit);
            return overlay.apply(path, view.state(path, commit));
        });
    }

    public CompletableFuture<Listing> list(ListQuery query, Overlay overlay, Predicate<Target> visible) {
        return onView(view -> {
            long commit = CommitResolver.resolve(view, query.at(), scheduler.nowMillis());
            return Lister.list(view, commit, query, overlay, visible, new Budget(options.maxMatchSteps()));
        });
    }

    public CompletableFuture<LogPage> log(LogQuery query, At at, Predicate<Target> visible) {
        return onView(
                view -> LogReader.read(view, CommitResolver.resolve(view, at, scheduler.nowMillis()), query, visible));
    }

    /** Reads the log and, while it has nothing for the query, waits. Cancelling the result ends the wait. */
    public CompletableFuture<LogPage> log(LogQuery query, Duration wait, Predicate<Target> visible) {
        LongPoll<LogPage> longPoll = new LongPoll<>();
        poll(query, scheduler.elapsedMillis() + wait.toMillis(), visible, longPoll);
        return longPoll.result();
    }

    private void poll(LogQuery query, long deadlineMillis, Predicate<Target> visible, LongPoll<LogPage> longPoll) {
        var unused = log(query, At.NOW, visible)
                .thenCompose(page -> {
                    long left = deadlineMillis - scheduler.elapsedMillis();
                    boolean mayWait = query.until() == null && !query.descending() && left > 0;
                    if (!page.commits().isEmpty() || page.more() || !mayWait || watchers.ended()) {
                        longPoll.result().complete(page);
                        return completedFuture(null);
                    }
                    return longPoll.tie(watchers.await(query.filter(), page.next(), left))
                            .thenRun(() -> poll(query.after(page.next()), deadlineMillis, visible, longPoll));
                })
                .exceptionally(failure -> {
                    longPoll.result().completeExceptionally(failure);
                    return null;
                });
    }

    public <T> CompletableFuture<T> onView(Io.Function<ReadView, T> task) {
        return scheduler.call(Scheduler.Lane.WORK, () -> {
            try (ReadView view = published.view()) {
                return task.apply(view);
            }
        });
    }
}
