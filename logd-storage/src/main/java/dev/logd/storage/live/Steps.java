package dev.logd.storage.live;

import dev.logd.match.Budget;
import dev.logd.storage.Code;
import dev.logd.storage.DocPath;
import dev.logd.storage.Document;
import dev.logd.storage.Listing;
import dev.logd.storage.LiveStep;
import dev.logd.storage.Selection;
import dev.logd.storage.StoreException;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.Target;
import dev.logd.storage.order.SortOrder;
import dev.logd.storage.select.ChangedPaths;
import dev.logd.storage.select.DocumentView;
import dev.logd.storage.select.Filter;
import dev.logd.storage.select.Lister;
import dev.logd.storage.select.Overlay;
import dev.logd.storage.select.PathSource;
import dev.logd.storage.select.Search;
import dev.logd.storage.state.ReadView;
import dev.logd.storage.state.TargetState;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableSet;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Works out the steps that take a follower's copy of a selection from one commit to a later one, a part at a time. */
public final class Steps {
    private static final int MAX_LIMIT = 10_000;
    private static final int PART_ROWS = 1000;
    private static final long PART_BYTES = 1 << 20;
    private static final long NO_COPY = -1;

    private final Filter filter;
    private final @Nullable Window window;
    private final Predicate<Target> visible;
    private final StoreOptions options;

    /** The commit that the copy is as of. */
    private long position;

    private @Nullable Step step;

    /** Follows a selection, for a copy that is as of a commit, or else from the start. */
    public static Steps of(Selection selection, @Nullable Long after, Predicate<Target> visible, StoreOptions options) {
        Filter filter = Filter.of(selection);
        Integer limit = selection.limit();
        if (filter.readsClock()) {
            throw StoreException.invalid(
                    "A live selection takes no $now, since its result would change without a commit");
        }
        SortOrder order = SortOrder.parse(selection.sort());
        if (limit == null ? !selection.sort().isEmpty() : limit < 1 || limit > MAX_LIMIT) {
            throw StoreException.invalid(
                    "The \"limit\" of a live selection is 1 to " + MAX_LIMIT + ", and \"sort\" needs one");
        }
        return new Steps(
                filter,
                limit == null
                        ? null
                        : new Window(filter, order, limit, !selection.sort().isEmpty(), options),
                after,
                visible,
                options);
    }

    public static Steps of(DocPath path, @Nullable Long after, Predicate<Target> visible, StoreOptions options) {
        return new Steps(new Filter(path.value(), null), null, after, visible, options);
    }

    private Steps(
            Filter filter,
            @Nullable Window window,
            @Nullable Long after,
            Predicate<Target> visible,
            StoreOptions options) {
        this.filter = filter;
        this.window = window;
        this.position = after == null ? NO_COPY : Math.max(NO_COPY, after);
        this.visible = visible;
        this.options = options;
    }

    Filter filter() {
        return filter;
    }

    long position() {
        return position;
    }

    boolean isWithinStep() {
        return step != null;
    }

    LiveStep next(ReadView view, Subscriptions.Subscription subscription) throws IOException {
        // What an erased document was cannot be known, and so neither can the window that it may have been in.
        boolean isUnknown = window != null && !window.isFilled() && view.lastErasure() > position;
        if (position <= view.commit() && !isUnknown) {
            try {
                return nextPart(view, subscription);
            } catch (StoreException fault) {
                if (fault.code() != Code.COMPACTED) {
                    throw fault;
                }
            }
        }
        // The past that the copy is from has gone.
        position = NO_COPY;
        step = null;
        return nextPart(view, subscription);
    }

    private LiveStep nextPart(ReadView view, Subscriptions.Subscription subscription) throws IOException {
        Step current = step != null ? step : new Step(view, subscription.take(position, view.commit()));
        LiveStep part = current.nextPart(view);
        step = part.commit() == null ? current : null;
        position = part.commit() == null ? position : current.to;
        return part;
    }

    private DocumentView documents(ReadView view, long at) {
        return new DocumentView(view, at, Overlay.NONE, DocumentView.TIMELESS, visible);
    }

    private final class Step {
        final long to;
        private final Window.@Nullable Move move;

        /** The paths to look at, if they are known beforehand. */
        private final @Nullable NavigableSet<String> paths;

        private @Nullable String after;

        Step(ReadView view, Subscriptions.Touched touched) throws IOException {
            to = touched.through();
            NavigableSet<String> known = touched.paths();
            if (window == null || (known != null && known.isEmpty())) {
                move = null;
                paths = known;
            } else {
                move = window.move(
                        position == NO_COPY ? null : () -> documents(view, position), documents(view, to), known);
                paths = move.paths();
            }
        }

        LiveStep nextPart(ReadView view) throws IOException {
            boolean reset = position == NO_COPY && after == null;
            if (position == NO_COPY && paths == null && filter.isOfPrefix()) {
                Search search = new Search(
                        documents(view, to), filter, SortOrder.BY_PATH, options, new Budget(options.maxMatchSteps()));
                Listing page = Lister.list(search, after == null ? null : new DocPath(after), PART_ROWS);
                search.requireUndamaged();
                after = page.next() == null ? null : page.next().value();
                return new LiveStep(reset, page.docs(), List.of(), null, after == null ? to : null);
            }
            if (paths == null && position != NO_COPY) {
                view.horizon().require(position);
            }
            PathSource changed =
                    paths != null ? PathSource.of(paths, after) : ChangedPaths.since(view, filter, position, after);
            List<Document> set = new ArrayList<>();
            List<DocPath> removed = new ArrayList<>();
            String next = changed.next();
            for (long bytes = 0;
                    next != null && bytes < PART_BYTES && set.size() + removed.size() < PART_ROWS;
                    next = changed.next()) {
                after = next;
                bytes += compare(view, new DocPath(next), set, removed);
            }
            return new LiveStep(
                    reset, set, removed, next == null && move != null ? move.order() : null, next == null ? to : null);
        }

        /** Adds a document to the list that it belongs in, if any, and returns its size. */
        private long compare(ReadView view, DocPath path, List<Document> set, List<DocPath> removed)
                throws IOException {
            if (!visible.test(path)) {
                return 0;
            }
            TargetState now = documents(view, to).state(path, false);
            if (move == null && now.seq() <= position) {
                return 0;
            }
            Budget budget = new Budget(options.maxMatchSteps());
            if (move != null ? !move.removed().contains(path.value()) : filter.holds(now.value(), budget)) {
                set.add(now.asDocument(path));
            } else if (move != null || (position != NO_COPY && mayBeInCopy(view, path, budget))) {
                removed.add(path);
            }
            return now.value() == null ? 0 : now.value().byteSize();
        }

        private boolean mayBeInCopy(ReadView view, DocPath path, Budget budget) throws IOException {
            TargetState then = documents(view, position).state(path, false);
            return then.isWiped() || filter.holds(then.value(), budget);
        }
    }
}
