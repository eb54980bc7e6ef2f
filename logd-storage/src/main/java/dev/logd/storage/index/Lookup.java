package dev.logd.storage.index;

import dev.logd.storage.Prefix;
import dev.logd.storage.Target;
import dev.logd.storage.disk.Disk;
import dev.logd.storage.disk.Io;
import dev.logd.storage.format.Known;
import dev.logd.storage.service.Fields;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** The index as of one moment. Close it, so that the files that a merge has replaced can go. */
public final class Lookup implements Closeable {
    /** Oldest first. Each covers later commits than the one before. */
    private final List<Run> runs;

    private final AtomicInteger users = new AtomicInteger(1);

    public interface Heads {
        @Nullable
        Head next() throws IOException;
    }

    public interface FileVisitor {
        void visit(Path path, Disk.File file) throws IOException;
    }

    Lookup(List<Run> runs) {
        this.runs = List.copyOf(runs);
        runs.forEach(Run::retain);
    }

    List<Run> runs() {
        return runs;
    }

    boolean tryRetain() {
        return users.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0;
    }

    @Override
    public void close() throws IOException {
        if (users.decrementAndGet() == 0) {
            for (Run run : runs) {
                run.release();
            }
        }
    }

    public @Nullable Head head(Target target) throws IOException {
        Pair pair = get(Keys.head(target));
        return pair == null ? null : Head.of(target, pair);
    }

    /** The heads of documents from this path or prefix on. A long scan should leave the cache alone. */
    public Heads documentHeads(String from, boolean cached) throws IOException {
        Pairs pairs = Run.merged(runs, Keys.head(Keys.DOCUMENT, from), cached);
        return () -> headOf(pairs.next(), Keys.DOCUMENT);
    }

    public Heads streamHeads(String from, boolean cached) throws IOException {
        Pairs pairs = Run.merged(runs, Keys.head(Keys.STREAM, from), cached);
        return () -> headOf(pairs.next(), Keys.STREAM);
    }

    public void forEachHead(Io.Visitor<Head> visitor) throws IOException {
        for (Heads heads : List.of(documentHeads("", false), streamHeads("", false))) {
            for (Head head = heads.next(); head != null; head = heads.next()) {
                visitor.visit(head);
            }
        }
    }

    private static @Nullable Head headOf(@Nullable Pair pair, int kind) {
        return pair == null || pair.key()[0] != kind ? null : Head.of(Keys.targetOfHead(pair.key()), pair);
    }

    public @Nullable Located locate(long commit) throws IOException {
        Pair pair = get(Keys.commit(commit));
        return pair == null ? null : Located.of(pair);
    }

    /** Where to start replaying to reach a target's value at a commit. */
    public long anchor(Target target, long commit) throws IOException {
        Pair pair = floor(Keys.of(Keys.ANCHOR, target), commit);
        return pair == null ? 0 : Bytes.getVarint(pair.reader());
    }

    public record Deletion(long commit, long offset) {}

    /** The last time that a stream was deleted, up to a commit. */
    public @Nullable Deletion deletion(Target stream, long commit) throws IOException {
        Pair pair = floor(Keys.of(Keys.DELETION, stream), commit);
        return pair == null ? null : new Deletion(pair.keyNumber(), Bytes.getVarint(pair.reader()));
    }

    /** Whether a stream below a prefix was deleted after one commit and up to another. It looks at every deletion. */
    public boolean hasDeletion(Prefix streams, long after, long until) throws IOException {
        Pairs pairs = Run.merged(runs, new byte[] {Keys.DELETION}, true);
        for (Pair pair = pairs.next(); pair != null && pair.key()[0] == Keys.DELETION; pair = pairs.next()) {
            if (pair.keyNumber() > after
                    && pair.keyNumber() <= until
                    && streams.covers(
                            Bytes.getTarget(ByteBuffer.wrap(pair.key()).position(1)))) {
                return true;
            }
        }
        return false;
    }

    /** The offset of the append that holds a position of a stream, or -1. */
    public long append(Target stream, long epoch, long position) throws IOException {
        Pair pair = ceiling(Keys.of(Keys.MESSAGE, stream).putLong(epoch), position + 1);
        return pair == null ? -1 : Bytes.getVarint(pair.reader());
    }

    /** The nearest commit that has a term, from this one on in one direction; 0 if there is none. */
    public long posting(String term, long commit, boolean descending) throws IOException {
        Pair block = ceiling(Keys.posting(term), commit);
        long below = 0;
        if (block != null) {
            ByteBuffer gaps = block.reader();
            long found = Bytes.getVarint(gaps);
            for (; found < commit; found += Bytes.getVarint(gaps)) {
                below = found;
            }
            if (!descending || found == commit) {
                return found;
            }
        }
        if (!descending || below > 0) {
            return below;
        }
        Pair earlier = floor(Keys.posting(term), commit);
        return earlier == null ? 0 : earlier.keyNumber();
    }

    /** Visits the commits that have ids, oldest first, in an index that format 1 wrote. */
    public void forEachFormat1Retry(Io.Visitor<Known> visitor) throws IOException {
        for (Run run : runs) {
            Pairs retries = run.below(new byte[] {Keys.RETRY + 1});
            for (Pair pair = retries.next(); pair != null && pair.key()[0] == Keys.RETRY; pair = retries.next()) {
                visitor.visit(Known.from(Fields.parse(pair.value(), "A retry")));
            }
        }
    }

    public void forEachFile(FileVisitor visitor) throws IOException {
        for (Run run : runs) {
            visitor.visit(run.path, run.file);
        }
    }

    private @Nullable Pair get(byte[] key) throws IOException {
        for (int i = runs.size() - 1; i >= 0; i--) {
            Pair pair = runs.get(i).ceiling(key);
            if (pair != null && Arrays.equals(pair.key(), key)) {
                return pair;
            }
        }
        return null;
    }

    /** Under one prefix, numbers grow from run to run; so the first run to have an answer has the best. */
    private @Nullable Pair ceiling(Bytes prefix, long number) throws IOException {
        byte[] start = prefix.toArray();
        byte[] key = prefix.putLong(number).toArray();
        for (Run run : runs) {
            Pair pair = run.ceiling(key);
            if (pair != null && Bytes.startsWith(pair.key(), start)) {
                return pair;
            }
        }
        return null;
    }

    private @Nullable Pair floor(Bytes prefix, long number) throws IOException {
        byte[] start = prefix.toArray();
        byte[] key = prefix.putLong(number).toArray();
        for (int i = runs.size() - 1; i >= 0; i--) {
            Pair pair = runs.get(i).floor(key);
            if (pair != null && Bytes.startsWith(pair.key(), start)) {
                return pair;
            }
        }
        return null;
    }
}
