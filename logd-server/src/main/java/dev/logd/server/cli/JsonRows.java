package dev.logd.server.cli;

import dev.logd.match.Documents;
import dev.logd.match.Json;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Streams the records of JSON: values one after another, as in JSON Lines, or the elements of arrays. */
final class JsonRows {
    private final TextInput source;
    private final Consumer<Row> sink;

    JsonRows(TextInput source, Consumer<Row> sink) {
        this.source = source;
        this.sink = sink;
    }

    /** With a field, each value is an object that has its records there. */
    void read(@Nullable String field) {
        while (source.skipBlanks() != TextInput.END) {
            if (field != null) {
                readField(field);
            } else if (source.peek() == '[') {
                readArray();
            } else {
                sink.accept(row());
            }
        }
    }

    private void readField(String field) {
        long line = source.line();
        boolean found = false;
        expect('{');
        while (source.skipBlanks() != '}') {
            boolean wanted = row().value().equals(Json.of(field));
            expect(':');
            if (wanted) {
                readArray();
            } else {
                row();
            }
            found |= wanted;
            separator('}');
        }
        source.read();
        if (!found) {
            throw source.fault(line, "there is no field " + Json.of(field));
        }
    }

    private void readArray() {
        expect('[');
        while (source.skipBlanks() != ']') {
            sink.accept(row());
            separator(']');
        }
        source.read();
    }

    private void separator(char closing) {
        if (source.skipBlanks() == TextInput.END) {
            throw source.fault(source.line(), "the input ends before its closing " + closing);
        }
        if (source.peek() != closing) {
            expect(',');
        }
    }

    private void expect(char wanted) {
        if (source.skipBlanks() != wanted) {
            throw source.fault(source.line(), "invalid JSON: expected '" + wanted + "' in column " + source.column());
        }
        source.read();
    }

    private Row row() {
        source.skipBlanks();
        long line = source.line();
        long column = source.column();
        return new Row(Notation.JSON.parse(takeValue(), Documents.Role.LITERAL, source.name(), line, column), line);
    }

    /** Finds where a value ends, and leaves judging it to the parser. A broken one must not swallow those after it. */
    private String takeValue() {
        StringBuilder text = new StringBuilder();
        int depth = 0;
        int previous = ',';
        for (int c = source.peek(); c != TextInput.END; c = source.peek()) {
            boolean opens = c == '{' || c == '[';
            boolean isBlank = c == ' ' || c == '\t' || c == '\n';
            boolean isPastEnd = depth == 0 && !text.isEmpty() && (isBlank || ",:]}".indexOf(c) >= 0);
            if (isPastEnd || (opens && ",:[".indexOf(previous) < 0)) {
                break;
            }
            text.append((char) source.read());
            if (c == '"' && !takeString(text)) {
                break;
            }
            previous = isBlank ? previous : c;
            depth += opens ? 1 : 0;
            if ((c == '}' || c == ']') && --depth <= 0) {
                break;
            }
        }
        return text.toString().stripTrailing();
    }

    /** Returns whether the string ends on its line, as it must. */
    private boolean takeString(StringBuilder text) {
        boolean escaped = false;
        while (source.peek() != TextInput.END && source.peek() != '\n') {
            char c = (char) source.read();
            text.append(c);
            if (c == '"' && !escaped) {
                return true;
            }
            escaped = c == '\\' && !escaped;
        }
        return false;
    }
}
