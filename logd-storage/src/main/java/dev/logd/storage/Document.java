package dev.logd.storage;

import dev.logd.match.Json;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A path's state. The value is null if the document is absent; seq and hash outlive a delete.
 *
 * @param expires its deadline, if it has one
 */
public record Document(
        DocPath path,
        long seq,
        String hash,
        @Nullable Json value,
        @Nullable Instant expires) {
    public Document(DocPath path, long seq, String hash, @Nullable Json value) {
        this(path, seq, hash, value, null);
    }
}
