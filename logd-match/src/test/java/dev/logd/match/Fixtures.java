package dev.logd.match;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.logd.match.Documents.Role;
import dev.logd.match.ValueException.Kind;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.jspecify.annotations.Nullable;

final class Fixtures {
    private Fixtures() {}

    static Budget budget() {
        return new Budget(Budget.DEFAULT_STEPS);
    }

    static Json yaml(String text) {
        return Documents.readYaml(text.getBytes(UTF_8), null, ValueLimits.DEFAULT, Role.LITERAL);
    }

    static JsonArray repeated(int count, Json element) {
        return JsonArray.of(Collections.nCopies(count, element));
    }

    static JsonArray numbers(int count) {
        return JsonArray.of(IntStream.range(0, count).mapToObj(Json::of).toList());
    }

    static JsonObject fields(int count) {
        JsonObject.Builder fields = JsonObject.builder();
        for (int i = 0; i < count; i++) {
            fields.put("f" + i, i);
        }
        return fields.build();
    }

    static JsonObject operation(String op, String path, @Nullable Json value) {
        return JsonObject.builder()
                .put("op", op)
                .put("path", path)
                .put("value", value)
                .build();
    }

    static void assertRefused(Kind kind, String message, ThrowingCallable action) {
        assertThatThrownBy(action).isInstanceOfSatisfying(ValueException.class, e -> {
            assertThat(e.getMessage()).contains(message).hasSizeLessThan(600);
            assertThat(e.kind()).isEqualTo(kind);
        });
    }

    /** Checks that the sizes kept up to date by edits are those of the same value read afresh. */
    static void assertMeasured(Json value) {
        byte[] bytes = value.toBytes();
        Json fresh = Documents.readJson(bytes, 0, bytes.length);
        assertThat(value).isEqualTo(fresh).hasSameHashCodeAs(fresh);
        assertThat(List.of(value.byteSize(), value.depth(), value.heapBytes()))
                .isEqualTo(List.of(fresh.byteSize(), fresh.depth(), fresh.heapBytes()));
    }
}
