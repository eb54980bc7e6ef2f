package dev.logd.storage.state;

import static java.util.Objects.requireNonNull;

import dev.logd.storage.index.FieldPairs;
import dev.logd.storage.index.KeyValues;
import dev.logd.storage.index.RunBuilder;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListMap;
import org.jspecify.annotations.Nullable;

/** What the commits of one memtable did to the indexes of fields. The publishing thread writes it, and any thread reads it. */
public final class RecentEntries {
    private static final int OVERHEAD_BYTES = 130;

    private final ConcurrentSkipListMap<byte[], Event> events = new ConcurrentSkipListMap<>(Arrays::compareUnsigned);
    private volatile long heapBytes;

    /** An entry was added or removed. Deadlines are never read in the past, so their removals leave no trace. */
    private record Event(
            long commit,
            boolean added,
            boolean hasPast,
            @Nullable Event earlier) {}

    /** Records what a change does to each index that covers it, and tells the gaps of each new entry. */
    void record(Catalog catalog, Change change, EntryGaps gaps) {
        FieldIndex deadlines =
                change.before().expiresMillis() == change.after().expiresMillis() ? null : catalog.indexFor(null);
        if (deadlines != null) {
            record(deadlines, change, gaps);
        }
        if (change.isOfDocument()) {
            for (List<FieldIndex> indexes : catalog.covering(change.target().value())) {
                for (FieldIndex index : indexes) {
                    if (change.isDamaged()
                            || !requireNonNull(index.definition())
                                    .ignores(
                                            change.before().value(),
                                            change.after().value())) {
                        record(index, change, gaps);
                    }
                }
            }
        }
    }

    private void record(FieldIndex index, Change change, EntryGaps gaps) {
        long commit = change.after().seq();
        Set<byte[]> removed = index.entriesOf(change.target(), change.before());
        for (byte[] entry : index.entriesOf(change.target(), change.after())) {
            if (!removed.remove(entry)) {
                gaps.noteAdded(entry, commit);
                put(index, entry, commit, true);
            }
        }
        removed.forEach(entry -> put(index, entry, commit, false));
    }

    @SuppressWarnings("NonAtomicVolatileUpdate")
    private void put(FieldIndex index, byte[] entry, long commit, boolean added) {
        events.compute(entry, (unused, earlier) -> new Event(commit, added, index.definition() != null, earlier));
        heapBytes += OVERHEAD_BYTES + entry.length;
    }

    long heapBytes() {
        return heapBytes;
    }

    /** The entries in a range that were touched up to a commit, as pairs of the present. */
    KeyValues between(byte[] from, byte[] to, boolean descending, long at) {
        NavigableMap<byte[], Event> range = events.subMap(from, to);
        Iterator<Map.Entry<byte[], Event>> each =
                (descending ? range.descendingMap() : range).entrySet().iterator();
        return () -> {
            while (each.hasNext()) {
                Map.Entry<byte[], Event> next = each.next();
                Event event = next.getValue();
                while (event != null && event.commit() > at) {
                    event = event.earlier();
                }
                if (event != null) {
                    return FieldPairs.present(next.getKey(), false, event.added(), event.commit());
                }
            }
            return null;
        };
    }

    /** The pairs for its checkpoint. */
    public void addTo(RunBuilder run) {
        events.forEach((entry, last) -> {
            Event first = last;
            for (Event event = last; event != null; event = event.earlier()) {
                if (!event.added() && event.hasPast()) {
                    run.add(FieldPairs.former(
                            entry, event.earlier() == null ? 0 : event.earlier().commit(), event.commit()));
                }
                first = event;
            }
            if (last.added() || !first.added()) {
                run.add(FieldPairs.present(entry, !first.added(), last.added(), last.commit()));
            }
        });
    }
}
