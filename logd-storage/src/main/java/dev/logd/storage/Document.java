package dev.logd.storage;

import dev.logd.match.Json;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.type.TypeReference;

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

    /**
     * The value as a record, or any type that {@link JsonBinding} can read.
     *
     * @throws StoreException {@link Code#NOT_FOUND} if the document is absent
     */
    public <T> T as(Class<T> type) {
        return JsonBinding.fromJson(present(), type);
    }

    /** As {@link #as(Class)}, for a generic type. */
    public <T> T as(TypeReference<T> type) {
        return JsonBinding.fromJson(present(), type);
    }

    private Json present() {
        if (value == null) {
            throw new StoreException(Code.NOT_FOUND, "There is no document " + path);
        }
        return value;
    }
}
