package dev.logd.match;

import com.jayway.jsonpath.Configuration;
import com.jayway.jsonpath.JsonPath;
import com.jayway.jsonpath.TypeRef;
import com.jayway.jsonpath.spi.json.JsonProvider;
import com.jayway.jsonpath.spi.mapper.MappingProvider;
import dev.logd.match.PathViews.ArrayView;
import dev.logd.match.PathViews.NamesView;
import dev.logd.match.PathViews.NumberView;
import dev.logd.match.PathViews.ObjectView;
import java.io.InputStream;
import java.util.AbstractList;
import java.util.Collection;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Lets Jayway walk a value, for one evaluation. Each value handed over is paid for with what Jayway may go on to do
 * with it. Jayway catches only its own exceptions, so an exhausted budget ends the evaluation.
 */
final class PathProvider implements JsonProvider, MappingProvider {
    private static final long VISIT_STEPS = 6;
    private static final long EXCEPTION_STEPS = 400;
    private static final int INDEX_CHARS = 8;

    private final PathText path;
    private final Budget budget;

    /** Stands for the lists of result paths, which nothing reads and which would outweigh the results. */
    private final Object discarded = new Object();

    private boolean nextArrayHoldsPaths;
    private long longestOperand;

    PathProvider(PathText path, Budget budget) {
        this.path = path;
        this.budget = budget;
    }

    Json read(JsonPath compiled, Json document) {
        Configuration configuration =
                Configuration.builder().jsonProvider(this).mappingProvider(this).build();
        // Jayway takes no null for a root.
        Object root = Objects.requireNonNullElse(expose(document, 0), JsonLiteral.NULL);
        return PathViews.toJson(compiled.read(root, configuration));
    }

    /** The cost of reading a scalar as a {@code BigDecimal}, which is quadratic in its digits. */
    static long parseSteps(Json scalar) {
        long size = scalar.byteSize();
        boolean numeric = !(scalar instanceof JsonString string)
                || string.value().chars().limit(20).allMatch(c -> Character.isDigit(c) || "+-.eE".indexOf(c) >= 0);
        return size / 8 + (numeric ? size * size / 512 : 0);
    }

    private @Nullable Object expose(Json value, long pathLength) {
        budget.spend(VISIT_STEPS + path.filterSteps() + pathLength / 32);
        if (value instanceof JsonObject object) {
            return new ObjectView(object, pathLength, budget);
        } else if (value instanceof JsonArray array) {
            return new ArrayView(array, pathLength, budget);
        } else if (value instanceof JsonString string) {
            budget.spend(string.value().length() / (path.concatenates() ? 1 : 64));
            return string.value();
        } else if (value instanceof JsonNumber number) {
            budget.spend(number.isLong() ? 0 : number.byteSize());
            return new NumberView(number);
        }
        return value == JsonLiteral.NULL ? null : Boolean.valueOf(value == JsonLiteral.TRUE);
    }

    /** Jayway calls this for each operand of a filter, even one that it has cached. */
    @Override
    public @Nullable Object unwrap(@Nullable Object value) {
        if (value instanceof NamesView) {
            return unwrap(expose(PathViews.toJson(value), 0));
        } else if (value instanceof NumberView view) {
            budget.spend(parseSteps(view.number));
        } else if (value instanceof String text) {
            budget.spend(1L + text.length() / 32);
            payForSearch(text.length(), 32);
        } else if (value instanceof ArrayView array && path.searches()) {
            payForSearch(array.toJson().byteSize(), 4);
        }
        return value == JsonLiteral.NULL ? null : value;
    }

    private void payForSearch(long length, long pairsPerStep) {
        if (path.searches()) {
            long capped = Math.min(length, Integer.MAX_VALUE);
            longestOperand = Math.max(longestOperand, capped);
            budget.spend(capped
                    * ((path.searchesPaths() ? longestOperand : 0)
                            + path.strict().length())
                    / pairsPerStep);
        }
    }

    @Override
    public boolean isArray(@Nullable Object value) {
        return value instanceof ArrayView;
    }

    @Override
    public boolean isMap(@Nullable Object value) {
        budget.spend(1);
        return value instanceof ObjectView;
    }

    @Override
    public int length(Object value) {
        return value instanceof ObjectView view ? view.object.size() : ((ArrayView) value).size();
    }

    @Override
    public Iterable<?> toIterable(Object array) {
        return new AbstractList<@Nullable Object>() {
            @Override
            public @Nullable Object get(int index) {
                return getArrayIndex(array, index);
            }

            @Override
            public int size() {
                return length(array);
            }
        };
    }

    @Override
    public @Nullable Object getArrayIndex(Object array, int index) {
        ArrayView view = (ArrayView) array;
        if (index < 0 || index >= view.size()) {
            budget.spend(EXCEPTION_STEPS + view.pathLength / 32);
            throw new IndexOutOfBoundsException(index);
        }
        return expose(view.element(index), view.pathLength + INDEX_CHARS);
    }

    @Override
    @SuppressWarnings("deprecation")
    public @Nullable Object getArrayIndex(Object array, int index, boolean unwrap) {
        return getArrayIndex(array, index);
    }

    @Override
    public Collection<String> getPropertyKeys(Object object) {
        return new NamesView(((ObjectView) object).object, budget);
    }

    @Override
    public @Nullable Object getMapValue(Object object, String name) {
        ObjectView view = (ObjectView) object;
        long pathLength = view.pathLength + name.length() + 4;
        Json value = view.object.get(name, budget);
        if (value == null) {
            budget.spend(VISIT_STEPS + pathLength / 32);
            return UNDEFINED;
        }
        return expose(value, pathLength);
    }

    /** Each evaluation, nested ones too, asks for two arrays in a row: one for values and one for their paths. */
    @Override
    public Object createArray() {
        budget.spend(VISIT_STEPS);
        boolean holdsPaths = nextArrayHoldsPaths;
        nextArrayHoldsPaths = !holdsPaths;
        return holdsPaths ? discarded : new ArrayView(JsonArray.EMPTY, 0, budget);
    }

    /** Jayway only ever sets the index after the last. */
    @Override
    public void setArrayIndex(Object array, int index, @Nullable Object value) {
        budget.spend(2L + (value instanceof String text ? text.length() / 16 : 0));
        if (array instanceof ArrayView view) {
            view.append(PathViews.toJson(value));
        }
    }

    @Override
    public Object createMap() {
        budget.spend(VISIT_STEPS + path.strict().length());
        return new ObjectView(JsonObject.EMPTY, 0, budget);
    }

    @Override
    public void setProperty(Object object, Object name, @Nullable Object value) {
        ObjectView view = (ObjectView) object;
        budget.spend(32L + view.object.size() + (value instanceof String text ? text.length() / 16 : 0));
        view.object = view.object.with(name.toString(), PathViews.toJson(value));
    }

    /** Reads the literal argument of a function. */
    @Override
    public @Nullable Object parse(String json) {
        budget.spend(16L + 4L * json.length());
        return expose(Json.parse(json), 0);
    }

    @Override
    public String toJson(Object value) {
        return value.toString();
    }

    /** The views are lists and maps already. */
    @Override
    public <T> T map(Object source, Class<T> type, Configuration configuration) {
        return type.cast(source);
    }

    @Override
    public <T> T map(Object source, TypeRef<T> type, Configuration configuration) {
        throw new UnsupportedOperationException();
    }

    @Override
    public Object parse(InputStream json, String charset) {
        throw new UnsupportedOperationException();
    }

    @Override
    public void removeProperty(Object object, Object name) {
        throw new UnsupportedOperationException();
    }
}
