package dev.logd.cluster;

import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A place in the Raft log between two batches. As a file name it is {@code term-index-commit-origin.mark}.
 *
 * @param commit the count that the log has reached there
 * @param origin the data that the cluster started from; 0 for none
 */
record RaftPosition(long term, long index, long commit, long origin) {
    static final String SUFFIX = ".mark";

    /** Reads the start of a file name; null if it is no mark's. */
    static @Nullable RaftPosition parse(String name) {
        if (!name.matches("(\\d{1,19}-){3}\\d{1,19}\\.mark(\\.tar)?")) {
            return null;
        }
        long[] parts = Stream.of(name.substring(0, name.indexOf('.')).split("-", -1))
                .mapToLong(Long::parseLong)
                .toArray();
        return new RaftPosition(parts[0], parts[1], parts[2], parts[3]);
    }

    String name() {
        return term + "-" + index + "-" + commit + "-" + origin + SUFFIX;
    }
}
