package dev.logd.client;

import java.lang.reflect.Type;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.MapperFeature;
import tools.jackson.databind.ObjectMapper;
import tools.jackson.databind.SerializationFeature;
import tools.jackson.databind.cfg.JsonNodeFeature;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.util.RawValue;

/** Java values to JSON text and back, by a Jackson mapper. */
final class JacksonBinding {
    /** Nothing is rounded, and nothing is too large to read. */
    static final JacksonBinding EXACT = new JacksonBinding(() -> Exact.MAPPER);

    private final Supplier<ObjectMapper> mapper;

    /** Databind is slow to load, so this waits until a value needs it. */
    private static final class Exact {
        static final ObjectMapper MAPPER = JsonMapper.builder(JsonText.factory())
                .enable(JsonNodeFeature.USE_BIG_DECIMAL_FOR_FLOATS)
                .disable(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES)
                .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
                .disable(DeserializationFeature.ACCEPT_FLOAT_AS_INT)
                .disable(MapperFeature.SORT_PROPERTIES_ALPHABETICALLY)
                // Otherwise a Pattern or a Document, given by mistake as a value, would be stored as {}.
                .enable(SerializationFeature.FAIL_ON_EMPTY_BEANS)
                .build();
    }

    JacksonBinding(Supplier<ObjectMapper> mapper) {
        this.mapper = mapper;
    }

    /** Any value that a caller gives. Strings and raw JSON do without the mapper. */
    String write(@Nullable Object value) {
        if (value == null) {
            return "null";
        }
        if (value instanceof String text) {
            return JsonText.quote(text);
        }
        if (value instanceof RawValue raw && raw.rawValue() instanceof String json) {
            return JsonText.checked(json);
        }
        try {
            String json = mapper.get().writeValueAsString(value);
            // A caller's mapper may write another format, or a dialect.
            return this == EXACT ? json : JsonText.checked(json);
        } catch (JacksonException failure) {
            throw new IllegalArgumentException(
                    "A " + value.getClass().getName() + " cannot be written as JSON: " + failure.getOriginalMessage(),
                    failure);
        }
    }

    static JsonNode tree(String json) {
        return Exact.MAPPER.readTree(Surrogates.unescape(json));
    }

    /** The caller makes sure that {@code type} is T. {@code what} names the value in the message if it does not fit. */
    @SuppressWarnings("TypeParameterUnusedInFormals")
    <T> T read(String json, Type type, String what) {
        T value;
        try {
            value = mapper.get()
                    .readValue(Surrogates.unescape(json), mapper.get().constructType(type));
        } catch (JacksonException failure) {
            throw new IllegalArgumentException(
                    what + " does not fit " + type.getTypeName() + ": " + failure.getMessage(), failure);
        }
        if (value == null) {
            throw new IllegalArgumentException(what + " is null, which does not fit " + type.getTypeName());
        }
        return value;
    }
}
