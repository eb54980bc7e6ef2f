package dev.logd.server.cli.importer;

import dev.logd.match.Json;
import dev.logd.match.JsonObject;
import dev.logd.match.JsonString;
import dev.logd.match.ValueException;
import dev.logd.server.cli.input.Notation;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The CSV that {@code export} writes, and {@code import} reads back without loss. A row has the document's path, and then
 * a cell for each field. A document that has no fields is in the column {@code doc}.
 *
 * <pre>
 * path,name,zip,price,note,tags
 * /items/1,Bolt,'02134,1.50,'=1+1,"[""new""]"
 * </pre>
 *
 * <p>An empty cell is an absent field, a cell of JSON is that value, and any other cell is text. An apostrophe marks
 * the text that would be mistaken for one of the first two, or that a spreadsheet would run or take for a number or a date.
 */
public final class ExportedTable {
    static final String PATH = "path";
    private static final String DOC = "doc";

    /** These columns are the keys of an exported record. A field of the same name gets a mark in the header. */
    private static final Set<String> OWN_COLUMNS = Set.of(PATH, DOC, "expires");

    private static final String MARK = "'";
    private static final Pattern NEEDS_MARK = Pattern.compile(
            "(?is)[\\s\\p{Z}]*([-+=@\uff0d\uff0b\uff1d\uff20'\"\\[{].*|[\\d.,]+(e[-+]?\\d+)?|[\\d.,(\\p{Sc}]\\P{L}*+|true|false|null)?[\\s\\p{Z}]*");

    /** Matches what would not survive as it is in a text file, and so is written as a JSON string. */
    private static final Pattern NEEDS_ESCAPE = Pattern.compile("[\\p{Cc}\\p{Cs}\ufeff&&[^\\n]]");

    private static final Pattern NEEDS_QUOTES = Pattern.compile("[\",;|\\n]");

    private ExportedTable() {}

    /** Returns the cells of an exported record, by the text of their columns' headings. */
    public static Map<String, String> cellsOf(JsonObject record) {
        Map<String, String> cells = new LinkedHashMap<>();
        for (int i = 0; i < record.size(); i++) {
            if (record.name(i).equals(DOC) && record.value(i) instanceof JsonObject doc && doc.size() > 0) {
                for (int j = 0; j < doc.size(); j++) {
                    cells.put(headingOf(doc.name(j)), cellOf(doc.value(j)));
                }
            } else {
                cells.put(record.name(i), cellOf(record.value(i)));
            }
        }
        return cells;
    }

    /** Returns a row as CSV, without its line end. */
    public static String rowOf(Stream<String> cells) {
        return cells.map(cell -> NEEDS_QUOTES.matcher(cell).find() ? '"' + cell.replace("\"", "\"\"") + '"' : cell)
                .collect(Collectors.joining(","));
    }

    /** Reverses {@link #cellsOf}. */
    static Json recordOf(Map<String, String> cells) {
        JsonObject.Builder record = JsonObject.builder().put(DOC, JsonObject.EMPTY);
        JsonObject.Builder fields = JsonObject.builder();
        cells.forEach((heading, cell) -> {
            if (OWN_COLUMNS.contains(heading)) {
                record.put(heading, valueOf(cell));
            } else {
                fields.put(valueOf(heading) instanceof JsonString name ? name.value() : heading, valueOf(cell));
            }
        });
        JsonObject doc = fields.build();
        return record.put(DOC, doc.size() > 0 ? doc : null).build();
    }

    /** Returns whether a row looks exported, and has a cell that only {@link #recordOf} reads rightly. */
    static boolean hasMarks(Map<String, String> cells) {
        return cells.getOrDefault(PATH, "").startsWith("/")
                && cells.values().stream().anyMatch(cell -> cell.startsWith(MARK));
    }

    private static String headingOf(String name) {
        // The reader strips a heading, so blanks at its ends are kept inside a JSON string.
        return OWN_COLUMNS.contains(name)
                ? MARK + name
                : name.equals(name.strip())
                        ? cellOf(Json.of(name))
                        : Json.of(name).toString();
    }

    private static String cellOf(Json value) {
        if (!(value instanceof JsonString text)
                || NEEDS_ESCAPE.matcher(text.value()).find()) {
            return value.toString();
        }
        return NEEDS_MARK.matcher(text.value()).matches() ? MARK + text.value() : text.value();
    }

    private static @Nullable Json valueOf(String cell) {
        if (cell.isEmpty() || cell.startsWith(MARK)) {
            return cell.isEmpty() ? null : Json.of(cell.substring(1));
        }
        // A spreadsheet saves true as TRUE.
        String json = cell.equals("TRUE") || cell.equals("FALSE") ? cell.toLowerCase(Locale.ROOT) : cell;
        try {
            return NEEDS_MARK.matcher(json).matches() ? Notation.stored(json) : Json.of(cell);
        } catch (ValueException notJson) {
            return Json.of(cell);
        }
    }
}
