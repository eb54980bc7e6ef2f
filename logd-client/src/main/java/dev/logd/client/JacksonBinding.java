package dev.logd.client;

import tools.jackson.core.JacksonException;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.MapperFeature;
import tools.jackson.databind.SerializationFeature;
import tools.jackson.databind.cfg.JsonNodeFeature;
import tools.jackson.databind.json.JsonMapper;

/** Java values to JSON text and back, by Jackson. Nothing is rounded, and nothing is too large to read. */
final class JacksonBinding {
    private static final JsonMapper MAPPER = JsonMapper.builder(JsonText.factory())
            .enable(JsonNodeFeature.USE_BIG_DECIMAL_FOR_FLOATS)
            .disable(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES)
            .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
            .disable(DeserializationFeature.ACCEPT_FLOAT_AS_INT)
            .disable(MapperFeature.SORT_PROPERTIES_ALPHABETICALLY)
            // Otherwise a Pattern or a Document, given by mistake as a value, would be stored as {}.
            .enable(SerializationFeature.FAIL_ON_EMPTY_BEANS)
            .build();

    private JacksonBinding() {}

    static String write(Object value) {
        try {
            return MAPPER.writeValueAsString(value);
        } catch (JacksonException failure) {
            throw new IllegalArgumentException(
                    "A " + value.getClass().getName() + " cannot be written as JSON: " + failure.getOriginalMessage(),
                    failure);
        }
    }

    static JsonNode tree(String json) {
        return MAPPER.readTree(Surrogates.unescape(json));
    }

    /** {@code what} names the value in the message if it does not fit. */
    static <T> T read(String json, Class<T> type, String what) {
        T value;
        try {
            value = MAPPER.readValue(Surrogates.unescape(json), type);
        } catch (JacksonException failure) {
            throw new IllegalArgumentException(
                    what + " does not fit " + type.getName() + ": " + failure.getMessage(), failure);
        }
        if (value == null) {
            throw new IllegalArgumentException(what + " is null, which does not fit " + type.getName());
        }
        return value;
    }
}
