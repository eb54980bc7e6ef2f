package dev.logd.storage.read;

import dev.logd.storage.Prefix;
import dev.logd.storage.Target;
import dev.logd.storage.index.IndexReader;
import dev.logd.storage.index.TargetHead;
import dev.logd.storage.state.Memtable;
import dev.logd.storage.state.ReadView;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The paths below a prefix that may exist at a commit, in order: those of the index and those of the memtables. */
public final class PathCursor {
    public enum Kind {
        DOCUMENTS,
        STREAMS
    }

    private final ReadView view;
    private final Kind kind;
    private final Prefix prefix;
    private final long at;
    private final IndexReader.Heads heads;
    private @Nullable TargetHead head;
    private String last;

    public PathCursor(ReadView view, Kind kind, Prefix prefix, @Nullable Target after, long at) throws IOException {
        this.view = view;
        this.kind = kind;
        this.prefix = prefix;
        this.at = at;
        // A prefix is never a path, so it can stand for the place before its first one.
        this.last = after != null && Memtable.PATH_ORDER.compare(after.value(), prefix.value()) > 0
                ? after.value()
                : prefix.value();
        this.heads = kind == Kind.DOCUMENTS
                ? view.index().documentHeads(last, true)
                : view.index().streamHeads(last, true);
        this.head = heads.next();
    }

    /** Returns null at the end. */
    public @Nullable String next() throws IOException {
        return next(Overlay.NONE);
    }

    @Nullable
    String next(Overlay overlay) throws IOException {
        while (head != null
                && prefix.covers(head.target())
                && (Memtable.PATH_ORDER.compare(head.target().value(), last) <= 0
                        || (!head.exists() && head.seq() <= at))) {
            head = heads.next();
        }
        String next = first(
                head == null ? null : head.target().value(), overlay.byPath().higherKey(last));
        for (Memtable table : view.tables()) {
            next = first(next, table.paths(kind == Kind.DOCUMENTS).higher(last));
        }
        if (next == null || !next.startsWith(prefix.value())) {
            return null;
        }
        last = next;
        return next;
    }

    private static @Nullable String first(@Nullable String a, @Nullable String b) {
        return a == null || (b != null && Memtable.PATH_ORDER.compare(b, a) < 0) ? b : a;
    }
}
