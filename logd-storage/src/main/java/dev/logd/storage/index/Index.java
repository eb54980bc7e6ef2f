package dev.logd.storage.index;

import static java.util.Objects.requireNonNull;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.logd.storage.disk.Appender;
import dev.logd.storage.disk.DamagedFiles;
import dev.logd.storage.disk.Disk;
import dev.logd.storage.disk.Faults;
import dev.logd.storage.disk.Io;
import dev.logd.storage.history.SeqFile;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The files of the index. Each is named by the commits that it covers, {@code 1-4096.run}, and together they must cover
 * every commit up to the checkpoint, so there is no list of them to keep.
 */
public final class Index implements Closeable {
    private static final int RUNS_TO_MERGE = 4;
    private static final long SMALL_RUN_BYTES = 1 << 18;

    private final Disk disk;
    private final Path directory;
    private final SortedRun.Memory memory;
    private final DamagedFiles damage;
    private final Object merging = new Object();
    private volatile IndexReader current = new IndexReader(List.of());
    private volatile boolean closing;
    private boolean closed;

    /** Decides which pairs go into a file. It may put blocks of its own between theirs. */
    public interface Sieve {
        KeyValues apply(KeyValues pairs, Appender out) throws IOException;

        /** What a merge makes of two pairs with one key. */
        default KeyValue combine(KeyValue newer, KeyValue older) {
            return newer;
        }
    }

    record Range(long first, long last) {
        static @Nullable Range parse(String name) {
            if (!name.matches("\\d{1,18}-\\d{1,18}\\.run")) {
                return null;
            }
            int dash = name.indexOf('-');
            return new Range(Long.parseLong(name, 0, dash, 10), Long.parseLong(name, dash + 1, name.indexOf('.'), 10));
        }

        static Range of(SortedRun run) {
            return requireNonNull(parse(run.path.getFileName().toString()));
        }

        String name() {
            return first + "-" + last + ".run";
        }
    }

    public Index(Disk disk, Path directory, long cacheBytes, DamagedFiles damage) {
        this.damage = damage;
        this.disk = disk;
        this.directory = directory;
        Cache<SortedRun.Place, Block> blocks = Caffeine.newBuilder()
                .executor(Runnable::run)
                .maximumWeight(cacheBytes)
                .weigher((SortedRun.Place place, Block block) -> block.byteSize() + 160)
                .build();
        this.memory = new SortedRun.Memory(blocks, new AtomicLong(cacheBytes));
    }

    /** Opens the files that lead up to a checkpoint. Returns false if they are not all there. Changes nothing on disk. */
    public boolean open(long commit, long timeMillis) throws IOException {
        Map<Long, Range> widest = new HashMap<>();
        for (String name : disk.list(directory)) {
            Range range = Range.parse(name);
            if (range != null && range.first() <= range.last() && range.last() <= commit) {
                widest.merge(range.first(), range, (a, b) -> a.last() > b.last() ? a : b);
            }
        }
        long stamp = 0;
        for (long next = 1; next <= commit; ) {
            Range range = widest.get(next);
            if (range == null) {
                return false;
            }
            SortedRun run = new SortedRun(disk, directory.resolve(range.name()), memory, damage);
            swap(List.of(), run);
            stamp = run.stamp;
            next = range.last() + 1;
        }
        return stamp == timeMillis;
    }

    /** The last commit that the open files cover. */
    public long reach() {
        List<SortedRun> runs = runs();
        return runs.isEmpty() ? 0 : runs.get(runs.size() - 1).lastCommit;
    }

    /** Not retained, so only what they have in memory may be used. */
    List<SortedRun> runs() {
        return current.runs();
    }

    /** Deletes every file that is not open: those of an unfinished checkpoint or merge. */
    public void deleteOthers() throws IOException {
        Set<Path> open = current.runs().stream().map(run -> run.path).collect(Collectors.toSet());
        for (String name : disk.list(directory)) {
            if (!open.contains(directory.resolve(name))) {
                disk.delete(directory.resolve(name));
                damage.forget(directory.resolve(name));
            }
        }
    }

    /** Reads every block, which checks it. */
    public void check() throws IOException {
        for (SortedRun run : current.runs()) {
            run.from(new byte[0], false).filter(pair -> false).next();
        }
    }

    public IndexReader lookup() {
        while (true) {
            IndexReader lookup = current;
            if (lookup.tryRetain()) {
                return lookup;
            }
            if (closing && lookup == current) {
                throw Faults.closed();
            }
        }
    }

    /** What {@code meta/seq} should say of each target. */
    public void forEachReach(Io.Visitor<SeqFile.Reach> visitor) throws IOException {
        try (IndexReader lookup = lookup()) {
            lookup.forEachHead(head -> visitor.visit(new SeqFile.Reach(head.target(), head.seq(), head.bytes())));
        }
    }

    /** Writes the file for a stretch of commits. Lookups do not see it before {@link #adopt}. */
    public void write(long first, long last, long timeMillis, RunBuilder builder) throws IOException {
        write(first, last, timeMillis, builder.build(), (pairs, out) -> pairs);
    }

    Path write(long first, long last, long timeMillis, KeyValues pairs, Sieve sieve) throws IOException {
        Path path = directory.resolve(new Range(first, last).name());
        disk.replace(path, out -> RunWriter.write(sieve.apply(pairs, out), timeMillis, out));
        return path;
    }

    public void adopt(long first, long last) throws IOException {
        // A checkpoint that failed after this step repeats it.
        if (reach() < last) {
            swap(List.of(), new SortedRun(disk, directory.resolve(new Range(first, last).name()), memory, damage));
        }
    }

    /** Merges neighbours of like size, so that each pair is rewritten only a logarithmic number of times. */
    public void mergeSome(Sieve sieve) throws IOException {
        synchronized (merging) {
            for (List<SortedRun> due = dueForMerge(); !due.isEmpty(); due = dueForMerge()) {
                merge(due, List.of(), List.of(), sieve);
            }
        }
    }

    /** Merges all files into one. */
    public void mergeAll(Sieve sieve) throws IOException {
        mergeChosen(runs -> runs, sieve);
    }

    /** Merges the neighbours, if any, that a function picks from all runs. */
    void mergeChosen(UnaryOperator<List<SortedRun>> choice, Sieve sieve) throws IOException {
        synchronized (merging) {
            List<SortedRun> chosen = choice.apply(runs());
            if (!chosen.isEmpty()) {
                merge(chosen, List.of(), List.of(), sieve);
            }
        }
    }

    private List<SortedRun> dueForMerge() {
        List<SortedRun> runs = current.runs();
        for (int end = runs.size(); end >= RUNS_TO_MERGE; end--) {
            int start = end - 1;
            while (start > 0 && tier(runs.get(start - 1)) <= tier(runs.get(end - 1))) {
                start--;
            }
            if (end - start >= RUNS_TO_MERGE) {
                return runs.subList(start, end);
            }
        }
        return List.of();
    }

    private static int tier(SortedRun run) {
        return (Long.SIZE + 1 - Long.numberOfLeadingZeros(run.byteSize / SMALL_RUN_BYTES)) / 2;
    }

    /** Adds pairs that are as of a commit which the files cover, below those of later commits, and a new catalog. */
    public void insert(long commit, KeyValues pairs, KeyValue catalog, Sieve sieve) throws IOException {
        synchronized (merging) {
            List<SortedRun> all = runs();
            int first = all.size() - 1;
            while (first > 0 && all.get(first - 1).lastCommit > commit) {
                first--;
            }
            merge(
                    all.subList(first, all.size()),
                    List.of(pairs),
                    List.of(KeyValues.sorted(Arrays.asList(catalog))),
                    sieve);
        }
    }

    private void merge(List<SortedRun> runs, List<KeyValues> older, List<KeyValues> newer, Sieve sieve)
            throws IOException {
        List<KeyValues> sources = new ArrayList<>(older);
        for (SortedRun run : runs) {
            sources.add(run.from(new byte[0], false));
        }
        sources.addAll(newer);
        KeyValues pairs = KeyValues.merged(sources, false, sieve::combine).filter(pair -> {
            if (closing) {
                throw Faults.closed();
            }
            return true;
        });
        SortedRun newest = runs.get(runs.size() - 1);
        Path path = write(Range.of(runs.get(0)).first(), Range.of(newest).last(), newest.stamp, pairs, sieve);
        swap(runs, new SortedRun(disk, path, memory, damage));
        for (SortedRun run : runs) {
            if (!run.path.equals(path)) {
                disk.delete(run.path);
            }
        }
    }

    /** Puts a run in the place of others, or at the end. */
    private synchronized void swap(List<SortedRun> replaced, SortedRun run) throws IOException {
        IndexReader old = current;
        List<SortedRun> runs = new ArrayList<>(old.runs());
        runs.add(replaced.isEmpty() ? runs.size() : runs.indexOf(replaced.get(0)), run);
        runs.removeAll(replaced);
        current = new IndexReader(runs);
        old.close();
    }

    /** Makes a merge that is under way give up. */
    public void stopMerging() {
        closing = true;
    }

    public boolean isClosing() {
        return closing;
    }

    @Override
    public synchronized void close() throws IOException {
        closing = true;
        if (!closed) {
            closed = true;
            current.close();
        }
    }
}
