package dev.logd.cluster;

import dev.logd.storage.journal.Divergence;
import dev.logd.storage.journal.Fingerprint;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.jspecify.annotations.Nullable;

/**
 * Follows the Raft log from a mark, puts its batches together, and holds each against the store. The store may be ahead
 * of the log for a while, after a restart or a snapshot. One thread feeds it.
 */
final class BatchAssembler {
    private volatile long commit;
    private long partialBatch;
    private ByteString partial = ByteString.EMPTY;

    BatchAssembler(long commit, long stored) {
        this.commit = commit;
        if (stored < commit) {
            throw new Divergence("Its data ends with commit " + stored + ", but it had stored " + commit);
        }
    }

    /** The count that the log has reached. */
    long commit() {
        return commit;
    }

    boolean isBetweenBatches() {
        return partial.isEmpty();
    }

    /** Returns the lines of the batch that this fragment completes, if the store lacks any of them. */
    @Nullable
    ByteString add(Fragment fragment, Fingerprint stored) {
        if (fragment.base() > commit) {
            throw new Divergence("It has " + commit + " commits where the leader had " + fragment.base());
        }
        compare(stored, fragment.base(), fragment.history());
        if (fragment.isNote()) {
            return null;
        }
        // A batch that another has interrupted or overtaken is dropped, by every replica alike.
        boolean continues = fragment.batch() == partialBatch && fragment.offset() == partial.size();
        ByteString lines = fragment.offset() == 0
                ? fragment.part()
                : continues ? partial.concat(fragment.part()) : ByteString.EMPTY;
        partialBatch = fragment.batch();
        partial = fragment.isLast() ? ByteString.EMPTY : lines;
        if (!fragment.isLast() || lines.size() != fragment.length() || fragment.base() != commit) {
            return null;
        }
        commit = fragment.base() + fragment.commits();
        return commit > stored.commit() ? lines : null;
    }

    /** Holds the store against the leader's history, if both are at the same count. */
    static void compare(Fingerprint stored, long commit, long history) {
        if (history != 0 && stored.commit() == commit && stored.hash() != history) {
            throw new Divergence("Its history up to commit " + commit + " is not the leader's");
        }
    }

    /** Call it once the log has been applied as far as it was committed when the store was opened. */
    void checkNotAhead(Fingerprint stored) {
        if (stored.commit() > commit) {
            throw new Divergence("Its data has " + stored.commit() + " commits, but the cluster has " + commit);
        }
    }
}
