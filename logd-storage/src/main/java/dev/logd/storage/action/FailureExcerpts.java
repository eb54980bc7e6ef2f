package dev.logd.storage.action;

import dev.logd.match.Json;
import dev.logd.match.JsonArray;
import dev.logd.match.JsonObject;
import dev.logd.match.JsonString;

/** Cuts large values short for a failure, without ever serialising one whole. */
final class FailureExcerpts {
    private static final int MAX_BYTES = 1024;

    private FailureExcerpts() {}

    /** The value itself if it is small; otherwise a string that shows how it starts. */
    static Json of(Json value) {
        if (value.byteSize() <= MAX_BYTES) {
            return value;
        }
        StringBuilder start = new StringBuilder();
        if (value instanceof JsonString text) {
            start.append(cut(text.value(), MAX_BYTES));
        } else {
            write(value, start);
        }
        return Json.of(cut(start.toString(), MAX_BYTES / 4));
    }

    static String cut(String text, int length) {
        return text.length() <= length
                ? text
                : text.substring(0, Character.isHighSurrogate(text.charAt(length - 1)) ? length - 1 : length) + "…";
    }

    private static void write(Json value, StringBuilder out) {
        if (value instanceof JsonObject object) {
            out.append('{');
            for (int i = 0; i < object.size() && out.length() < MAX_BYTES; i++) {
                write(Json.of(object.name(i)), out.append(i == 0 ? "" : ","));
                write(object.value(i), out.append(':'));
            }
            out.append('}');
        } else if (value instanceof JsonArray array) {
            out.append('[');
            for (int i = 0; i < array.size() && out.length() < MAX_BYTES; i++) {
                write(array.get(i), out.append(i == 0 ? "" : ","));
            }
            out.append(']');
        } else {
            out.append(value instanceof JsonString text ? Json.of(cut(text.value(), MAX_BYTES)) : value);
        }
    }
}
