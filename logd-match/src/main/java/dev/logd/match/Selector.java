package dev.logd.match;

import com.jayway.jsonpath.InvalidPathException;
import com.jayway.jsonpath.JsonPath;
import com.jayway.jsonpath.JsonPathException;
import dev.logd.match.ValueException.Kind;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A JSONPath in Jayway's dialect, without {@code =~}, and with {@code ==} and {@code !=} strict about types. Immutable,
 * and safe to share between threads.
 */
public final class Selector {
    /** More than a small budget holds, so that a caller who tries one first never runs Jayway on it. */
    private static final long START_STEPS = 5_001;

    private static final long COMPILE_STEPS_PER_CHAR = 16;
    private static final long RESULT_BYTES_PER_STEP = 4;

    private final String source;
    private final PathText path;

    private Selector(String source, PathText path) {
        this.source = source;
        this.path = path;
    }

    /**
     * Compiles a path.
     *
     * @throws ValueException of kind {@code INVALID_MATCH}
     */
    public static Selector parse(String path) {
        PathText text = PathText.of(path);
        try {
            JsonPath.compile(text.strict());
        } catch (RuntimeException | StackOverflowError e) {
            boolean explained = e instanceof JsonPathException && e.getCause() == null;
            throw PathText.invalid(path, explained ? Excerpt.cut(e.getMessage()) : "check its brackets and quotes");
        }
        return new Selector(path, text);
    }

    /**
     * The values that the path selects: one or none if it is definite.
     *
     * @throws ValueException of kind {@code MATCH_ERROR} if it could not be evaluated, or {@code TOO_LARGE} if the
     *     result could not be written out
     */
    public JsonArray select(Json value, Budget budget) {
        JsonArray selected = evaluate(value, budget);
        // The values overlap, so their text can be far larger than the document.
        long excess = Math.max(0, selected.byteSize() - value.byteSize());
        budget.spend(excess / RESULT_BYTES_PER_STEP);
        ValueLimits.DEFAULT.checkHeap(excess);
        return selected;
    }

    JsonArray evaluate(Json value, Budget budget) {
        budget.spend(START_STEPS + COMPILE_STEPS_PER_CHAR * source.length());
        PathProvider provider = new PathProvider(path, budget);
        try {
            // A compiled path changes as it is evaluated, so each evaluation has its own.
            JsonPath compiled = JsonPath.compile(path.strict());
            Json result = provider.read(compiled, value);
            return compiled.isDefinite() ? JsonArray.of(List.of(result)) : (JsonArray) result;
        } catch (ValueException e) {
            throw e.as(Kind.MATCH_ERROR);
        } catch (InvalidPathException e) {
            // A missing definite path, or a filter on a scalar.
            return JsonArray.EMPTY;
        } catch (RuntimeException | StackOverflowError | AssertionError e) {
            String cause = e instanceof JsonPathException
                    ? Excerpt.cut(e.getMessage())
                    : "a function or an operator does not fit the value it is applied to";
            throw new ValueException(
                    Kind.MATCH_ERROR, "the JSONPath " + Excerpt.quote(source) + " could not be evaluated: " + cause);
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
