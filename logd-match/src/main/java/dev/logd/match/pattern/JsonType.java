package dev.logd.match.pattern;

import dev.logd.match.Budget;
import dev.logd.match.Json;
import dev.logd.match.JsonArray;
import dev.logd.match.JsonLiteral;
import dev.logd.match.JsonNumber;
import dev.logd.match.JsonObject;
import dev.logd.match.JsonString;
import dev.logd.match.value.Comparison;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** What {@code $type} can ask for. */
enum JsonType {
    NULL,
    BOOLEAN,
    NUMBER,
    INTEGER,
    STRING,
    ARRAY,
    OBJECT;

    static @Nullable JsonType named(String name) {
        for (JsonType type : values()) {
            if (type.name().toLowerCase(Locale.ROOT).equals(name)) {
                return type;
            }
        }
        return null;
    }

    boolean includes(Json value, Budget budget) {
        return switch (this) {
            case NULL -> value == JsonLiteral.NULL;
            case BOOLEAN -> value == JsonLiteral.TRUE || value == JsonLiteral.FALSE;
            case NUMBER -> value instanceof JsonNumber;
            case INTEGER -> value instanceof JsonNumber number && Comparison.isWhole(number, budget);
            case STRING -> value instanceof JsonString;
            case ARRAY -> value instanceof JsonArray;
            case OBJECT -> value instanceof JsonObject;
        };
    }
}
