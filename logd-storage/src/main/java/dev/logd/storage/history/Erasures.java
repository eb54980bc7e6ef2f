package dev.logd.storage.history;

import dev.logd.match.JsonObject;
import dev.logd.storage.Code;
import dev.logd.storage.StoreException;
import dev.logd.storage.Target;
import dev.logd.storage.disk.Disk;
import dev.logd.storage.format.CheckedLine;
import dev.logd.storage.format.Layout;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The erasures that are committed, but whose targets may still be in some file. Readers treat those as wiped already.
 * {@code meta/erased} has the commit up to which all are done.
 */
public final class Erasures {
    private final Map<Target, Long> unwiped = new ConcurrentHashMap<>();
    private final AtomicLong wiped = new AtomicLong();
    private final AtomicLong last = new AtomicLong();

    public static long read(Disk disk, Layout layout) throws IOException {
        Path path = layout.erased();
        return disk.exists(path) ? CheckedLine.parse(disk.readAll(path), path, 0, fields -> fields.count("commit")) : 0;
    }

    public static byte[] toLine(long commit) {
        return CheckedLine.of(JsonObject.builder().put("commit", commit));
    }

    public static StoreException refusal(Target target) {
        return new StoreException(Code.ERASED, target + " was erased, with all its past");
    }

    /** Call it before the commit is published. */
    public void note(Target target, long commit) {
        unwiped.merge(target, commit, Math::max);
        last.accumulateAndGet(commit, Math::max);
    }

    /** A target that has been erased again since stays. */
    public void markWiped(long commit) {
        wiped.accumulateAndGet(commit, Math::max);
        last.accumulateAndGet(commit, Math::max);
        unwiped.values().removeIf(erasure -> erasure <= commit);
    }

    /** The commit of the newest erasure, or 0. */
    public long last() {
        return last.get();
    }

    /** The commit up to which all erasures are done. */
    public long wiped() {
        return wiped.get();
    }

    /** Each target with the commit that erased it. */
    public Map<Target, Long> unwiped() {
        return new HashMap<>(unwiped);
    }

    /** Whether what a commit wrote to a target only awaits its wiping. */
    public boolean hides(Target target, long commit) {
        return !unwiped.isEmpty() && commit > 0 && commit < unwiped.getOrDefault(target, 0L);
    }

    /** The commit beyond which compaction must not go for now. */
    public long oldestNeeded() {
        return unwiped.values().stream().mapToLong(commit -> commit - 1).min().orElse(Long.MAX_VALUE);
    }
}
