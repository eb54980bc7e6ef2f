package dev.logd.cluster;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/** The places in the Raft log that lie between batches. The log can be cut only at one of them. */
final class Marks {
    /** Oldest first. A checkpoint has passed at most the first. */
    @GuardedBy("this")
    private final ArrayDeque<RaftPosition> marks = new ArrayDeque<>();

    synchronized void add(RaftPosition mark) {
        if (!marks.isEmpty() && marks.getLast().commit() == mark.commit()) {
            marks.removeLast();
        }
        marks.add(mark);
    }

    /** The newest one up to this commit. Those before it are forgotten. */
    synchronized @Nullable RaftPosition newestThrough(long commit) {
        RaftPosition passed = null;
        while (!marks.isEmpty() && marks.getFirst().commit() <= commit) {
            passed = marks.removeFirst();
        }
        if (passed != null) {
            marks.addFirst(passed);
        }
        return passed;
    }

    synchronized void clear() {
        marks.clear();
    }
}
