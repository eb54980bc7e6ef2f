package dev.logd.server.cli;

import dev.logd.match.Json;
import org.jspecify.annotations.Nullable;

/**
 * A record of an import, and the line where it starts.
 *
 * @param name what the record is called, if it is a field of an object
 */
record Row(Json value, long line, @Nullable String name) {
    Row(Json value, long line) {
        this(value, line, null);
    }
}
