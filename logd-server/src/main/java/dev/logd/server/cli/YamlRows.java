package dev.logd.server.cli;

import dev.logd.match.Documents;
import dev.logd.match.Json;
import dev.logd.match.JsonArray;
import dev.logd.match.JsonObject;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Streams the records of YAML, a document at a time: each is a record, or a list of them. */
final class YamlRows {
    /** YAML forbids these at the start of any other line, even inside a scalar, so no parser is needed to split. */
    private static final Pattern MARKER = Pattern.compile("(---|\\.\\.\\.)(\\s.*)?", Pattern.DOTALL);

    private static final Pattern NO_CONTENT = Pattern.compile("%.*|(---|\\.\\.\\.)?\\s*(#.*)?", Pattern.DOTALL);
    private static final Pattern ITEM = Pattern.compile(" *-(\\s.*)?", Pattern.DOTALL);

    private final TextInput source;
    private final Consumer<Row> sink;

    YamlRows(TextInput source, Consumer<Row> sink) {
        this.source = source;
        this.sink = sink;
    }

    /** With a field, each document is a mapping that has its records there. */
    void read(@Nullable String field) {
        List<String> lines = new ArrayList<>();
        long first = source.line();
        // Telling the format may have taken the first line's indentation.
        String line = " ".repeat((int) source.column() - 1) + source.readLine();
        for (; !line.isEmpty(); line = source.readLine()) {
            if (MARKER.matcher(line).matches()) {
                readDocument(lines, first, field);
                first += lines.size();
                lines.clear();
            }
            lines.add(line.startsWith("...") && NO_CONTENT.matcher(line).matches() ? "\n" : line);
        }
        readDocument(lines, first, field);
    }

    private void readDocument(List<String> lines, long first, @Nullable String field) {
        int blank =
                (int) lines.stream().takeWhile(NO_CONTENT.asMatchPredicate()).count();
        if (blank == lines.size()) {
            return;
        }
        Json value = Notation.YAML.parse(String.join("", lines), Documents.Role.LITERAL, source.name(), first, 1);
        if (field != null) {
            if (!(value instanceof JsonObject object && object.get(field) instanceof JsonArray list)) {
                throw source.fault(first + blank, "there is no list in a field " + Json.of(field));
            }
            value = list;
        }
        if (!(value instanceof JsonArray list)) {
            sink.accept(new Row(value, first + blank));
            return;
        }
        List<Integer> items = outermostItems(lines);
        for (int i = 0; i < list.size(); i++) {
            sink.accept(new Row(list.get(i), first + (items.size() == list.size() ? items.get(i) : blank)));
        }
    }

    /** The indexes of the lines that start with a dash, as far in as the first such line. */
    private static List<Integer> outermostItems(List<String> lines) {
        List<Integer> items = new ArrayList<>();
        for (int i = 0; i < lines.size(); i++) {
            String line = lines.get(i);
            if (ITEM.matcher(line).matches()
                    && (items.isEmpty()
                            || line.indexOf('-') == lines.get(items.get(0)).indexOf('-'))) {
                items.add(i);
            }
        }
        return items;
    }
}
