package dev.logd.storage.write;

import dev.logd.match.Json;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** One part of a request. It may be decided several times, and changes nothing but the draft. */
public interface Step {
    void decide(Draft draft) throws IOException;

    /** What makes two copies of it the same: target, action and labels, without conditions. Null for a check. */
    @Nullable
    Json identity();

    default @Nullable String id() {
        return null;
    }
}
