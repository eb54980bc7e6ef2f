package dev.logd.storage.state;

import static java.util.Objects.requireNonNull;

import dev.logd.storage.DocPath;
import dev.logd.storage.Target;
import dev.logd.storage.format.BufferedLine;
import dev.logd.storage.format.CommitRecord;
import dev.logd.storage.format.CommittedIds;
import dev.logd.storage.index.CommittedId;
import dev.logd.storage.index.IndexKeys;
import dev.logd.storage.index.IndexTerms;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListSet;

/** The published commits that one checkpoint will take. The publishing thread writes it, and any thread reads it. */
public final class Memtable {
    /** Orders paths by code point, which {@link String#compareTo} does not. */
    public static final Comparator<String> PATH_ORDER = (a, b) -> {
        for (int i = 0; i < Math.min(a.length(), b.length()); i++) {
            if (a.charAt(i) != b.charAt(i)) {
                return Integer.compare(a.codePointAt(i), b.codePointAt(i));
            }
        }
        return a.length() - b.length();
    };

    private static final int OVERHEAD_BYTES = 160;

    private static final int BLOCK_BYTES = 4096;

    private final long first;
    private final AppendOnlyList<CommitRecord> commits = new AppendOnlyList<>();
    private final Map<Target, Recent> targets = new ConcurrentHashMap<>();
    private final NavigableSet<String> documents = new ConcurrentSkipListSet<>(PATH_ORDER);
    private final NavigableSet<String> streams = new ConcurrentSkipListSet<>(PATH_ORDER);
    private final Map<String, AppendOnlyList<BufferedLine>> postings = new ConcurrentHashMap<>();
    private final Map<String, CommittedId> ids = new ConcurrentHashMap<>();
    private final RecentEntries entries = new RecentEntries();
    private volatile long lastOrdinal;
    private volatile long heapBytes;
    private volatile long diskBytes;

    /** One target's lines here, and its state after the last of them. */
    public static final class Recent {
        private final AppendOnlyList<BufferedLine> lines = new AppendOnlyList<>();
        private volatile TargetState state;

        Recent(TargetState state) {
            this.state = state;
        }

        public List<BufferedLine> lines() {
            return lines.list();
        }

        public TargetState state() {
            return state;
        }
    }

    Memtable(long first, long lastOrdinal) {
        this.first = first;
        this.lastOrdinal = lastOrdinal;
    }

    /** Takes the time of the commit before, and the time from which the commit's ids age. */
    void add(CommitRecord record, Map<Target, TargetState> states, long previousMillis, long idMillis) {
        long bytes = heapBytes;
        long onDisk = diskBytes;
        for (BufferedLine line : record.lines()) {
            TargetState state = requireNonNull(states.get(line.target()));
            Recent recent = targets.get(line.target());
            if (recent == null) {
                recent = new Recent(state);
                targets.put(line.target(), recent);
                bytes += state.heapBytes() + OVERHEAD_BYTES;
                paths(line.target() instanceof DocPath).add(line.target().value());
            }
            bytes += state.heapBytes() - recent.state.heapBytes() + line.bytes().length + OVERHEAD_BYTES;
            onDisk += line.bytes().length + OVERHEAD_BYTES + (line.offset() == 0 ? BLOCK_BYTES : 0);
            recent.lines.add(line);
            recent.state = state;
            for (String term : IndexTerms.of(line)) {
                AppendOnlyList<BufferedLine> lines = postings.get(term);
                if (lines == null) {
                    lines = new AppendOnlyList<>();
                    postings.put(term, lines);
                    bytes += OVERHEAD_BYTES + term.length();
                }
                lines.add(line);
            }
            bytes += 64L * line.labels().tags().size() + (record.retry() == null ? 0 : OVERHEAD_BYTES);
        }
        if (record.timeMillis() < previousMillis) {
            postings.computeIfAbsent(IndexKeys.STEP_BACK, unused -> new AppendOnlyList<>())
                    .add(record.lines().get(0));
        }
        CommittedIds known = record.committedIds();
        if (known != null) {
            long ordinal = lastOrdinal;
            for (String id : known.ids()) {
                ids.put(id, CommittedId.of(known, idMillis, ++ordinal));
                bytes += OVERHEAD_BYTES + id.length();
            }
            lastOrdinal = ordinal;
        }
        commits.add(record);
        heapBytes = bytes;
        diskBytes = onDisk;
    }

    Memtable startNext() {
        return new Memtable(first + commits().size(), lastOrdinal);
    }

    public long first() {
        return first;
    }

    public long heapBytes() {
        return heapBytes + entries.heapBytes();
    }

    /** About how much room its checkpoint will take. */
    public long diskBytes() {
        return diskBytes + entries.heapBytes();
    }

    public RecentEntries entries() {
        return entries;
    }

    public Map<String, CommittedId> ids() {
        return ids;
    }

    /** How many ids the store has had, those here included. */
    public long lastOrdinal() {
        return lastOrdinal;
    }

    public List<CommitRecord> commits() {
        return commits.list();
    }

    public Map<Target, Recent> targets() {
        return targets;
    }

    public NavigableSet<String> paths(boolean ofDocuments) {
        return ofDocuments ? documents : streams;
    }

    /** The nearest commit here that has a term, from this one on in one direction; 0 if there is none. */
    long posting(String term, long commit, boolean descending) {
        AppendOnlyList<BufferedLine> found = postings.get(term);
        List<BufferedLine> lines = found == null ? List.of() : found.list();
        int at = descending
                ? AppendOnlyList.first(lines, line -> line.commit() > commit) - 1
                : AppendOnlyList.first(lines, line -> line.commit() >= commit);
        return at >= 0 && at < lines.size() ? lines.get(at).commit() : 0;
    }
}
