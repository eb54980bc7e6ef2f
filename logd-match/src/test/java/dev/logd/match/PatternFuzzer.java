package dev.logd.match;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A Jazzer target. The input is a line of text, then optionally a line with a document. The text is tried as a
 * pattern, both kinds of patch, a JSONPath and a regular expression; only a {@link ValueException} may come of it.
 */
public final class PatternFuzzer {
    private static final ValueLimits LIMITS = new ValueLimits(1 << 16, 200, 1000, 1000, 1 << 24);
    private static final Json SAMPLE =
            Json.parse("{\"a\":[1,2.50,{\"a\":\"x\",\"b\":null},[]],\"b\":{\"c\":true},\"s\":\"é1\"}");

    private PatternFuzzer() {}

    public static void fuzzerTestOneInput(byte[] input) {
        String[] lines = new String(input, UTF_8).split("\n", 2);
        String text = lines[0];
        Json document =
                Objects.requireNonNullElse(lines.length > 1 ? attempt(() -> Json.parse(lines[1])) : null, SAMPLE);
        attempt(() -> Selector.parse(text).select(document, budget()).toBytes());
        attempt(() -> Pattern.of(JsonObject.EMPTY.with("$subtree", JsonObject.EMPTY.with("$regex", Json.of(text))))
                .matches(document, budget()));
        Json source = attempt(() -> Json.parse(text));
        if (source == null) {
            return;
        }
        attempt(() -> Pattern.of(source).mismatch(document, budget()));
        diffReplays(document, source);
        diffReplays(document, attempt(() -> Patch.of(source).apply(document, LIMITS, budget())));
        if (attempt(() -> JsonPatch.of(source).apply(document, LIMITS, budget()))
                instanceof JsonPatch.Applied applied) {
            diffReplays(document, applied.value());
        }
    }

    private static void diffReplays(Json before, @Nullable Json after) {
        if (after != null) {
            Json replayed = Diff.replay(before, List.of(Diff.between(before, after, Budget.unlimited())));
            if (!Arrays.equals(replayed.toBytes(), after.toBytes()) || replayed.depth() != after.depth()) {
                throw new AssertionError("the diff from " + before + " to " + after + " gives " + replayed);
            }
        }
    }

    private static Budget budget() {
        return new Budget(200_000);
    }

    private static <T> @Nullable T attempt(Supplier<T> action) {
        try {
            return action.get();
        } catch (ValueException refused) {
            return null;
        }
    }
}
