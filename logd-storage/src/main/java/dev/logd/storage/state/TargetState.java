package dev.logd.storage.state;

import dev.logd.match.Json;
import dev.logd.match.JsonLiteral;
import dev.logd.storage.DocPath;
import dev.logd.storage.Document;
import dev.logd.storage.StoreException;
import dev.logd.storage.derived.TargetHead;
import dev.logd.storage.model.StreamExtent;
import dev.logd.storage.model.StreamState;
import dev.logd.storage.model.Times;
import dev.logd.storage.record.format.BufferedLine;
import dev.logd.storage.record.format.Erasure;
import dev.logd.storage.record.format.Hashes;
import org.jspecify.annotations.Nullable;

/**
 * The state of a document or a stream after some write.
 *
 * @param value the document, or a stream's settings; null if absent
 * @param expiresMillis its deadline, or 0
 * @param bytes the length of its history
 * @param diffs how many lines follow its last anchor
 * @param diffBytes the size of those lines
 * @param damage why the value is unknown, if a commit had to be published on top of a damaged file
 */
public record TargetState(
        long seq,
        String hash,
        @Nullable Json value,
        @Nullable StreamExtent extent,
        long expiresMillis,
        long bytes,
        int diffs,
        long diffBytes,
        @Nullable StoreException damage,
        Erasure erasure) {
    public static final TargetState NEVER = new TargetState(0, "", null, null, 0, 0, 0, 0, null, Erasure.NONE);

    /** Returns a state that has only a value and a deadline, since it has no commit yet. */
    public static TargetState of(@Nullable Json value, long expiresMillis) {
        return new TargetState(0, "", value, null, expiresMillis, 0, 0, 0, null, Erasure.NONE);
    }

    static TargetState outlineOf(TargetHead head) {
        Json standIn = head.exists() ? JsonLiteral.NULL : null;
        return new TargetState(
                head.seq(), "", standIn, null, head.expiresMillis(), head.bytes(), 0, 0, null, Erasure.NONE);
    }

    @Override
    public @Nullable Json value() {
        if (damage != null) {
            throw damage;
        }
        return value;
    }

    /** Returns the hash that users see. After an erasure it is a dummy, as the stored one could confirm a guess. */
    @Override
    public String hash() {
        return erasure == Erasure.NONE ? hash : Hashes.ofErased(seq);
    }

    /** Returns the stored hash, which the target's next line continues. */
    public String chainHash() {
        return hash;
    }

    /** Returns the value, or null if damage hides it. */
    public @Nullable Json valueIfWhole() {
        return damage == null ? value : null;
    }

    public @Nullable StreamState asStream() {
        return StreamState.of(value, extent);
    }

    public TargetState after(BufferedLine line, String nextHash, @Nullable Json nextValue) {
        if (line.forgets()) {
            return NEVER;
        }
        return new TargetState(
                line.commit(),
                nextHash,
                nextValue,
                line.extent(),
                line.expiresMillis(),
                line.end(),
                line.anchor() ? 0 : diffs + 1,
                line.anchor() ? 0 : diffBytes + line.bytes().length,
                line.anchor() ? null : damage,
                line.anchor() ? line.erasure() : erasure);
    }

    public TargetState with(@Nullable Json next, long deadlineMillis) {
        return next == null
                ? new TargetState(seq, hash(), null, extent, 0, bytes, diffs, diffBytes, null, erasure)
                : new TargetState(
                        seq, hash(), next, extent, deadlineMillis, bytes, diffs, diffBytes, null, Erasure.NONE);
    }

    TargetState wiped() {
        return new TargetState(seq, hash, null, extent, 0, bytes, 0, 0, null, Erasure.WIPED);
    }

    /** Returns whether an erasure has made the value unknown. The target then reads as absent. */
    public boolean isWiped() {
        return erasure == Erasure.WIPED;
    }

    /** Returns whether the target was never written, or not since its erasure. */
    public boolean hasNothingToErase() {
        return seq == 0 || (erasure == Erasure.ERASES && damage == null);
    }

    public boolean hasExpired(long nowMillis) {
        return expiresMillis != 0 && expiresMillis <= nowMillis;
    }

    public Document asDocument(DocPath path) {
        return new Document(path, seq, hash(), value(), Times.deadline(expiresMillis));
    }

    public long heapBytes() {
        return 300 + (value == null ? 0 : value.heapBytes());
    }
}
