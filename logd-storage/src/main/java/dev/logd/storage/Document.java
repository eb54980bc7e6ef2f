package dev.logd.storage;

import dev.logd.match.Json;
import org.jspecify.annotations.Nullable;

/** A path's state. The value is null if the document is absent; seq and hash outlive a delete. */
public record Document(
        DocPath path, long seq, String hash, @Nullable Json value) {}
