package dev.logd.storage.model;

import dev.logd.match.Budget;
import dev.logd.match.Json;
import dev.logd.match.JsonLiteral;
import dev.logd.match.JsonNumber;
import dev.logd.match.JsonObject;
import dev.logd.match.JsonString;
import dev.logd.storage.Selection;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;

/** A selection, evaluated the slow and obvious way. */
public final class Selections {
    public static final Comparator<String> BY_CODE_POINT =
            (a, b) -> Arrays.compare(a.codePoints().toArray(), b.codePoints().toArray());

    private Selections() {}

    /** All paths that match, in order, whatever the limit. */
    public static List<String> all(Selection selection, Map<String, Json> documents) {
        Comparator<String> order = Comparator.comparing(path -> 0);
        for (String term : selection.sort()) {
            String field = term.replaceFirst("^-", "");
            Comparator<String> next = field.equals("path")
                    ? BY_CODE_POINT
                    : (a, b) -> compare(at(documents.get(a), field), at(documents.get(b), field));
            order = order.thenComparing(term.startsWith("-") ? next.reversed() : next);
        }
        return documents.keySet().stream()
                .filter(path -> path.startsWith(selection.prefix().value()))
                .filter(path -> selection.match() == null
                        || selection.match().matches(documents.get(path), new Budget(Long.MAX_VALUE)))
                .sorted(order.thenComparing(BY_CODE_POINT))
                .toList();
    }

    public static List<String> limited(Selection selection, Map<String, Json> documents) {
        return all(selection, documents).stream()
                .limit(selection.limit() == null ? Integer.MAX_VALUE : selection.limit())
                .toList();
    }

    private static Json at(Json document, String pointer) {
        Json value = document;
        for (String name : pointer.substring(1).split("/", -1)) {
            value = value instanceof JsonObject object ? object.get(name) : null;
        }
        return value;
    }

    private static int compare(Json a, Json b) {
        if (a instanceof JsonNumber x && b instanceof JsonNumber y) {
            return x.decimal().compareTo(y.decimal());
        }
        return a instanceof JsonString x && b instanceof JsonString y
                ? BY_CODE_POINT.compare(x.value(), y.value())
                : rank(a) - rank(b);
    }

    private static int rank(Json value) {
        return value instanceof JsonNumber
                ? 4
                : value instanceof JsonString
                        ? 5
                        : value != null && value.depth() > 0
                                ? 6
                                : Arrays.asList(null, JsonLiteral.NULL, JsonLiteral.FALSE, JsonLiteral.TRUE)
                                        .indexOf(value);
    }
}
