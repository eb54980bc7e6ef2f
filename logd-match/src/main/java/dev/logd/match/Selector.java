package dev.logd.match;

import dev.logd.match.ValueException.Kind;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A JSONPath. It means what RFC 9535 says, but for the few points of Jayway's dialect that docs/patterns.md lists.
 * Immutable, and safe to share between threads.
 */
public final class Selector {
    /** More than a small budget holds, so that a caller who tries one first never runs Jayway on it. */
    private static final long START_STEPS = 5_001;

    private static final long RESULT_BYTES_PER_STEP = 4;

    private final String source;
    private final PathQuery query;

    private Selector(String source, PathQuery query) {
        this.source = source;
        this.query = query;
    }

    /**
     * Compiles a path.
     *
     * @throws ValueException of kind {@code INVALID_MATCH}
     */
    public static Selector parse(String path) {
        return new Selector(path, PathParser.parse(path));
    }

    /**
     * The values that the path selects: one or none if it is definite.
     *
     * @throws ValueException of kind {@code MATCH_ERROR} if it could not be evaluated, or {@code TOO_LARGE} if the
     *     result could not be written out
     */
    public JsonArray select(Json value, Budget budget) {
        JsonArray selected = evaluate(value, budget, scope -> JsonArray.of(query.select(scope)));
        // The values overlap, so their text can be far larger than the document.
        long excess = Math.max(0, selected.byteSize() - value.byteSize());
        budget.spend(excess / RESULT_BYTES_PER_STEP);
        ValueLimits.DEFAULT.checkHeap(excess);
        return selected;
    }

    boolean selectsAny(Json value, Budget budget) {
        return evaluate(value, budget, query::selectsAny);
    }

    private <T> T evaluate(Json value, Budget budget, Function<PathScope, T> evaluation) {
        budget.spend(START_STEPS);
        try {
            return evaluation.apply(PathScope.of(value, budget));
        } catch (ValueException e) {
            if (budget.exhausted() || e.kind() == Kind.TOO_LARGE) {
                throw e;
            }
            throw new ValueException(
                    Kind.MATCH_ERROR,
                    "the JSONPath " + Excerpt.quote(source) + " could not be evaluated: " + e.getMessage());
        }
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Selector selector && source.equals(selector.source);
    }

    @Override
    public int hashCode() {
        return source.hashCode();
    }

    @Override
    public String toString() {
        return source;
    }
}
