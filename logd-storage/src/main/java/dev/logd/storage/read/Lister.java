package dev.logd.storage.read;

import static java.util.Objects.requireNonNull;

import dev.logd.match.Budget;
import dev.logd.match.ValueException;
import dev.logd.storage.DocPath;
import dev.logd.storage.Document;
import dev.logd.storage.ListQuery;
import dev.logd.storage.Listing;
import dev.logd.storage.StoreException;
import dev.logd.storage.Target;
import dev.logd.storage.disk.DamagedFiles;
import dev.logd.storage.state.ReadView;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** Reads one page of a listing. */
final class Lister {
    private static final long PAGE_BYTES = 4 << 20;
    private static final int MAX_DAMAGED = 1000;
    private static final int MAX_EXAMINED = 100_000;

    private Lister() {}

    static Listing list(
            ReadView view, long at, ListQuery query, Overlay overlay, Predicate<Target> visible, Budget budget)
            throws IOException {
        view.horizon().require(at);
        PathCursor paths = new PathCursor(view, PathCursor.Kind.DOCUMENTS, query.prefix(), query.after(), at);
        List<Document> docs = new ArrayList<>();
        List<DocPath> damaged = new ArrayList<>();
        DocPath resume = null;
        long bytes = 0;
        int examined = 0;
        for (String next = paths.next(overlay); next != null; next = paths.next(overlay)) {
            DocPath path = new DocPath(next);
            if (!visible.test(path)) {
                continue;
            }
            if (bytes >= PAGE_BYTES) {
                return new Listing(docs, resume, at, damaged);
            }
            boolean full = docs.size() == query.limit();
            Document doc;
            try {
                doc = overlay.apply(path, view.state(path, at));
            } catch (StoreException fault) {
                DamagedFiles.only(fault);
                if (full || damaged.size() == MAX_DAMAGED) {
                    return new Listing(docs, resume, at, damaged);
                }
                damaged.add(path);
                resume = path;
                continue;
            }
            boolean wanted;
            try {
                wanted = doc.value() != null
                        && (query.match() == null || query.match().matches(doc.value(), budget));
            } catch (ValueException fault) {
                if (!budget.exhausted() || resume == null) {
                    throw fault;
                }
                return new Listing(docs, resume, at, damaged);
            }
            // A full page looks on for one more, so that the last page says that it is the last.
            if ((full && wanted) || ++examined > MAX_EXAMINED) {
                return new Listing(docs, resume, at, damaged);
            }
            if (wanted) {
                docs.add(doc);
                bytes += requireNonNull(doc.value()).byteSize();
            }
            resume = full ? resume : path;
        }
        return new Listing(docs, null, at, damaged);
    }
}
