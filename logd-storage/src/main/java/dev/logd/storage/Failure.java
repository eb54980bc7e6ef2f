package dev.logd.storage;

import dev.logd.match.Mismatch;
import org.jspecify.annotations.Nullable;

/** One reason for a {@link Refusal}. */
public sealed interface Failure {
    Code code();

    /** The reason as a sentence. */
    String detail();

    /**
     * The write at this index failed. Seq and hash are its target's, before the commit.
     *
     * @param mismatch what was expected and what was found, for a pattern, {@code ifSeq} or {@code ifHash}
     */
    record OfWrite(
            Code code,
            String detail,
            int write,
            Target target,
            long seq,
            String hash,
            @Nullable Mismatch mismatch) implements Failure {}

    /** An {@code unless}, or a transaction's read, is contradicted by this commit. A null query is the whole log. */
    record OfQuery(Code code, String detail, @Nullable Query query, long commit) implements Failure {}

    /** The request as a whole cannot be committed. */
    record OfRequest(Code code, String detail) implements Failure {}
}
