package dev.logd.cluster;

import dev.logd.storage.Code;
import dev.logd.storage.StoreException;
import java.nio.ByteBuffer;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.apache.ratis.thirdparty.com.google.protobuf.UnsafeByteOperations;

/**
 * One entry of the Raft log: a version byte, these fields in order, and then its part of a batch's lines. A batch may
 * have no commits, to carry a compaction or only to show that the log is alive.
 *
 * @param origin the data that the cluster started from
 * @param batch tells this batch from every other
 * @param base the count of the commit that the batch was decided on
 * @param compactBefore the first commit to keep; 0 for no compaction
 * @param offset where this part lies in the batch's lines
 * @param length the length of all those lines
 */
record Fragment(
        long origin, long batch, long base, int commits, long compactBefore, int offset, int length, ByteString part) {
    static final int MAX_BYTES = 1_000_000;

    private static final byte VERSION = 1;
    private static final long BARRIER = -1;
    private static final int HEADER_BYTES = 1 + 4 * Long.BYTES + 3 * Integer.BYTES;

    /** An entry that changes nothing, which any node may propose. It holds that node's name. */
    static Fragment barrier(String node) {
        return new Fragment(BARRIER, 0, 0, 0, 0, 0, 0, ByteString.copyFromUtf8(node));
    }

    boolean isBarrier() {
        return origin == BARRIER;
    }

    static Fragment parse(ByteString entry) {
        ByteBuffer header = entry.substring(0, HEADER_BYTES).asReadOnlyByteBuffer();
        if (header.get() != VERSION) {
            throw new StoreException(
                    Code.UNAVAILABLE, "The Raft log has an entry of a newer release; upgrade this node");
        }
        return new Fragment(
                header.getLong(),
                header.getLong(),
                header.getLong(),
                header.getInt(),
                header.getLong(),
                header.getInt(),
                header.getInt(),
                entry.substring(HEADER_BYTES));
    }

    Message toMessage() {
        ByteBuffer entry = ByteBuffer.allocate(HEADER_BYTES + part.size());
        entry.put(VERSION)
                .putLong(origin)
                .putLong(batch)
                .putLong(base)
                .putInt(commits)
                .putLong(compactBefore)
                .putInt(offset)
                .putInt(length);
        part.copyTo(entry);
        return Message.valueOf(UnsafeByteOperations.unsafeWrap(entry.array()));
    }

    boolean isLast() {
        return offset + part.size() == length;
    }
}
