package dev.logd.cluster;

import dev.logd.storage.Code;
import dev.logd.storage.StoreException;
import dev.logd.storage.journal.Fingerprint;
import java.nio.ByteBuffer;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.apache.ratis.thirdparty.com.google.protobuf.UnsafeByteOperations;

/**
 * One entry of the Raft log: a header, and then its part of a batch's lines. One without commits is a note, which may
 * carry a compaction, and has the {@link Charter} as its part.
 *
 * <p>The header is a version byte and these fields in order, but for {@code history}. That takes the place of a field
 * which release 1.0.0 does not look at: {@code compactBefore} in a batch, and {@code batch} in a note.
 *
 * @param origin the data that the cluster started from
 * @param batch tells this batch from every other
 * @param base the count of the commit that the batch was decided on
 * @param compactBefore the first commit to keep; 0 for no compaction
 * @param offset where this part lies in the batch's lines
 * @param length the length of all those lines
 * @param history the {@link Fingerprint#hash} at the base; 0 from a leader of release 1.0.0
 */
record Fragment(
        long origin,
        long batch,
        long base,
        int commits,
        long compactBefore,
        int offset,
        int length,
        long history,
        ByteString part) {
    static final int MAX_BYTES = 1_000_000;

    private static final byte VERSION = 1;
    private static final long BLANK = -1;
    private static final int HEADER_BYTES = 1 + 4 * Long.BYTES + 3 * Integer.BYTES;

    /** An entry that changes nothing, which any node may propose. */
    static Fragment blank(int bytes) {
        return new Fragment(BLANK, 0, 0, 0, 0, 0, 0, 0, UnsafeByteOperations.unsafeWrap(new byte[bytes]));
    }

    static Fragment note(long origin, Fingerprint base, long compactBefore, Charter charter) {
        ByteString part = ByteString.copyFrom(charter.toJson().build().toBytes());
        return new Fragment(origin, 0, base.commit(), 0, compactBefore, 0, 0, base.hash(), part);
    }

    static Fragment of(long origin, long batch, Fingerprint base, int commits, ByteString lines, int offset) {
        ByteString part = lines.substring(offset, Math.min(lines.size(), offset + MAX_BYTES));
        return new Fragment(origin, batch, base.commit(), commits, 0, offset, lines.size(), base.hash(), part);
    }

    boolean isBlank() {
        return origin == BLANK;
    }

    boolean isNote() {
        return commits == 0;
    }

    Charter charter() {
        return part.isEmpty() ? Charter.NONE : Charter.parse(part.toByteArray());
    }

    static Fragment parse(ByteString entry) {
        ByteBuffer header = entry.substring(0, HEADER_BYTES).asReadOnlyByteBuffer();
        if (header.get() != VERSION) {
            throw new StoreException(
                    Code.UNAVAILABLE, "The Raft log has an entry of a newer release; upgrade this node");
        }
        long origin = header.getLong();
        long batchOrHistory = header.getLong();
        long base = header.getLong();
        int commits = header.getInt();
        long compactBeforeOrHistory = header.getLong();
        return new Fragment(
                origin,
                commits == 0 ? 0 : batchOrHistory,
                base,
                commits,
                commits == 0 ? compactBeforeOrHistory : 0,
                header.getInt(),
                header.getInt(),
                commits == 0 ? batchOrHistory : compactBeforeOrHistory,
                entry.substring(HEADER_BYTES));
    }

    Message toMessage() {
        ByteBuffer entry = ByteBuffer.allocate(HEADER_BYTES + part.size());
        entry.put(VERSION)
                .putLong(origin)
                .putLong(isNote() ? history : batch)
                .putLong(base)
                .putInt(commits)
                .putLong(isNote() ? compactBefore : history)
                .putInt(offset)
                .putInt(length);
        part.copyTo(entry);
        return Message.valueOf(UnsafeByteOperations.unsafeWrap(entry.array()));
    }

    boolean isLast() {
        return offset + part.size() == length;
    }
}
