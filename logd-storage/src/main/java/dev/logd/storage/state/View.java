package dev.logd.storage.state;

import static java.util.Objects.requireNonNull;

import dev.logd.storage.Query;
import dev.logd.storage.StreamPath;
import dev.logd.storage.Target;
import dev.logd.storage.format.CommitRecord;
import dev.logd.storage.format.Entry;
import dev.logd.storage.format.Line;
import dev.logd.storage.history.DiffFile;
import dev.logd.storage.history.History;
import dev.logd.storage.history.Horizon;
import dev.logd.storage.index.Head;
import dev.logd.storage.index.Located;
import dev.logd.storage.index.Lookup;
import dev.logd.storage.schedule.Clock;
import dev.logd.storage.service.Extent;
import dev.logd.storage.service.LargeParses;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The store up to one published commit, for one thread. Commits below the first memtable come from disk. */
public final class View implements Closeable {
    private final Published published;
    private final Published.Position position;
    private final List<Memtable> tables;
    private final long lastOnDisk;
    private final Lookup index;
    private final History history;

    /** A commit's entries that were asked for, and their size as lines. */
    public record Selected(long commit, long timeMillis, List<Entry> entries, long bytes) {}

    View(Published published, Published.Position position, List<Memtable> tables, Lookup index, History history) {
        this.published = published;
        this.position = position;
        this.tables = tables;
        this.lastOnDisk = tables.get(0).first() - 1;
        this.index = index;
        this.history = history;
    }

    public long commit() {
        return position.commit();
    }

    public Horizon horizon() {
        return history.horizon();
    }

    /** See {@link Clock#overtaken}. */
    public Clock.@Nullable Dated overtaken() {
        return published.clock().overtaken();
    }

    public Lookup index() {
        return index;
    }

    public State state(Target target, long at) throws IOException {
        State newest = published.inMemory(tables, target);
        if (newest != null && newest.seq() <= at) {
            return newest;
        }
        ArrayDeque<Line> sinceAnchor = new ArrayDeque<>();
        for (int t = tables.size() - 1; t >= 0 && !startsAtAnchor(sinceAnchor); t--) {
            List<Line> lines = linesOf(tables.get(t), target);
            for (int i = Growing.first(lines, line -> line.commit() > at) - 1;
                    i >= 0 && !startsAtAnchor(sinceAnchor);
                    i--) {
                sinceAnchor.addFirst(lines.get(i));
            }
        }
        Replay replay =
                new Replay(startsAtAnchor(sinceAnchor) ? State.NEVER : stored(target, Math.min(at, lastOnDisk)));
        sinceAnchor.forEach(line -> replay.add(line.parse(), line));
        return replay.state();
    }

    private static boolean startsAtAnchor(ArrayDeque<Line> lines) {
        return !lines.isEmpty() && lines.getFirst().anchor();
    }

    private static List<Line> linesOf(Memtable table, Target target) {
        Memtable.Recent recent = table.targets().get(target);
        return recent == null ? List.of() : recent.lines();
    }

    private State stored(Target target, long at) throws IOException {
        Head head = index.head(target);
        if (head == null) {
            return State.NEVER;
        }
        long from = index.anchor(target, at);
        synchronized (LargeParses.lockFor(head.bytes() - from)) {
            try (DiffFile file = history.open(target)) {
                Replay replay = new Replay(State.NEVER);
                file.scan(from, head.bytes(), (entry, offset, bytes) -> {
                    if (entry.commit() <= at) {
                        replay.add(entry, Line.of(entry, offset, bytes));
                    } else if (entry.base()) {
                        throw Horizon.dropped(target + " as of commit " + at);
                    }
                    return entry.commit() <= at;
                });
                State state = replay.state();
                if (head.seq() <= at && state.seq() != head.seq()) {
                    throw file.damaged(state.bytes(), "the history should end with commit " + head.seq());
                }
                return state;
            }
        }
    }

    /** Whether a target's last write is at or before a commit. */
    public boolean unchangedSince(Target target, long commit) throws IOException {
        State newest = published.inMemory(tables, target);
        Head head = newest == null ? index.head(target) : null;
        return (newest != null ? newest.seq() : head != null ? head.seq() : 0) <= commit;
    }

    public List<Memtable> tables() {
        return tables;
    }

    public long timeOf(long commit) throws IOException {
        if (commit > lastOnDisk) {
            return recent(commit).timeMillis();
        }
        return locate(commit).timeMillis();
    }

    /** The entries of a commit that a query matches (all, for null) and whose targets pass a test. */
    public Selected select(long commit, @Nullable Query query, Predicate<Target> visible) throws IOException {
        List<Entry> entries = new ArrayList<>();
        long size = 0;
        if (commit > lastOnDisk) {
            CommitRecord record = recent(commit);
            for (Line line : record.lines()) {
                if (visible.test(line.target()) && (query == null || line.matches(query))) {
                    entries.add(line.parse().withoutSnapshot());
                    size += line.bytes().length;
                }
            }
            return new Selected(commit, record.timeMillis(), entries, size);
        }
        Located located = index.locate(commit);
        if (located == null) {
            // Tags and types still point at dropped commits. A query that got this far does not need them.
            return new Selected(commit, 0, entries, 0);
        }
        for (Located.Place place : located.places()) {
            Target target = place.target();
            if (visible.test(target)
                    && (query == null || query.items().stream().anyMatch(item -> item.covers(target)))) {
                synchronized (LargeParses.lockFor(place.length())) {
                    try (DiffFile file = history.open(target)) {
                        byte[] bytes = file.read(place.offset(), place.length());
                        Entry entry = file.entry(commit, place.offset(), bytes);
                        if (query == null
                                || Line.of(entry, place.offset(), bytes).matches(query)) {
                            entries.add(entry.withoutSnapshot());
                            size += bytes.length;
                        }
                    }
                }
            }
        }
        return new Selected(commit, located.timeMillis(), entries, size);
    }

    private Located locate(long commit) throws IOException {
        Located located = index.locate(commit);
        if (located == null) {
            throw Horizon.dropped("commit " + commit);
        }
        return located;
    }

    private CommitRecord recent(long commit) {
        Memtable last = tables.get(tables.size() - 1);
        Memtable table = commit >= last.first() ? last : tables.get(0);
        return table.commits().get((int) (commit - table.first()));
    }

    /** The nearest commit that has a term, from this one on in one direction; 0 if there is none. */
    public long posting(String term, long commit, boolean descending) throws IOException {
        long found = !descending && commit <= lastOnDisk ? index.posting(term, commit, false) : 0;
        for (int i = 0; i < tables.size() && found == 0; i++) {
            found = tables.get(descending ? tables.size() - 1 - i : i).posting(term, commit, descending);
        }
        return descending && found == 0 ? index.posting(term, commit, true) : found;
    }

    /** Visits a stream's entries, from the append that holds a position on, while the visitor says so. */
    public void appends(StreamPath stream, long epoch, long from, Predicate<Entry> visitor) throws IOException {
        long offset = index.append(stream, epoch, from);
        Head head = offset < 0 ? null : index.head(stream);
        boolean[] more = {true};
        if (head != null) {
            try (DiffFile file = history.open(stream)) {
                file.scan(offset, head.bytes(), (entry, at, bytes) -> {
                    if (entry.base()) {
                        throw Horizon.dropped("a deleted stream");
                    }
                    return entry.commit() <= lastOnDisk && (more[0] = visitor.test(entry));
                });
            }
        }
        for (Memtable table : tables) {
            List<Line> lines = linesOf(table, stream);
            int i = Growing.first(lines, line -> {
                Extent extent = requireNonNull(line.extent());
                return extent.epoch() > epoch || (extent.epoch() == epoch && extent.end() > from);
            });
            for (; more[0] && i < lines.size(); i++) {
                more[0] = visitor.test(lines.get(i).parse());
            }
        }
    }

    @Override
    public void close() throws IOException {
        index.close();
    }
}
