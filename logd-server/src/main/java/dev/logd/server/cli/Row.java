package dev.logd.server.cli;

import dev.logd.match.Json;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A record of an import, and the line where it starts. */
record Row(Json value, long line) {
    /** Without a format, input that starts with a bracket is JSON. With a field, the records are the list in it. */
    static void readAll(TextInput source, @Nullable Notation format, @Nullable String field, Consumer<Row> sink) {
        if (format == Notation.JSON || (format == null && "[{".indexOf(source.skipBlanks()) >= 0)) {
            new JsonRows(source, sink).read(field);
        } else {
            new YamlRows(source, sink).read(field);
        }
    }
}
