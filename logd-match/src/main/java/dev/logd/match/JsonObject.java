package dev.logd.match;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A JSON object. Its fields have distinct names and keep their order. */
public final class JsonObject implements Json {
    public static final JsonObject EMPTY = of(Keys.NONE, new Json[0]);

    private final Keys keys;
    private final Json[] values;
    private final int depth;
    private final long byteSize;
    private final long heapBytes;

    /** Takes ownership of the array. The two sizes are sums over the values alone. */
    JsonObject(Keys keys, Json[] values, int depth, long valueBytes, long valueHeap) {
        this.keys = keys;
        this.values = values;
        this.depth = Sizes.checkedDepth(depth);
        this.byteSize = Sizes.add(valueBytes, ownBytes());
        this.heapBytes = Sizes.add(valueHeap, ownHeap());
    }

    /** Takes ownership of the array. */
    static JsonObject of(Keys keys, Json... values) {
        int deepest = 0;
        long bytes = 0;
        long heap = 0;
        for (Json value : values) {
            deepest = Math.max(deepest, value.depth());
            bytes = Sizes.add(bytes, value.byteSize());
            heap = Sizes.add(heap, value.heapBytes());
        }
        return new JsonObject(keys, values, deepest + 1, bytes, heap);
    }

    static JsonObject of(String name, Json value) {
        return of(Keys.of(name), value);
    }

    public static Builder builder() {
        return new Builder();
    }

    public int size() {
        return values.length;
    }

    public String name(int index) {
        return keys.name(index);
    }

    public Json value(int index) {
        return values[index];
    }

    /** The value of a field, or null if there is no such field. */
    public @Nullable Json get(String name) {
        int index = keys.find(name);
        return index < 0 ? null : values[index];
    }

    @Nullable
    Json get(String name, Budget budget) {
        int index = keys.find(name, budget);
        return index < 0 ? null : values[index];
    }

    /** An unmodifiable view, in order. */
    public List<String> names() {
        return keys.names();
    }

    /** This object with a field replaced in its place, or added at the end. */
    public JsonObject with(String name, Json value) {
        ObjectEdit edit = new ObjectEdit(this, Budget.unlimited());
        edit.put(name, value);
        return edit.finish();
    }

    public JsonObject without(String name) {
        ObjectEdit edit = new ObjectEdit(this, Budget.unlimited());
        edit.remove(name);
        return edit.finish();
    }

    Keys keys() {
        return keys;
    }

    Json[] copyValues() {
        return values.clone();
    }

    /** The part of {@link #byteSize()} that is not the values. */
    long ownBytes() {
        return Sizes.punctuation(values.length) + keys.byteSize();
    }

    /** The part of {@link #heapBytes()} that is not the values. */
    long ownHeap() {
        return Sizes.containerHeap(values.length) + keys.heapBytes();
    }

    @Override
    public long byteSize() {
        return byteSize;
    }

    @Override
    public int depth() {
        return depth;
    }

    @Override
    public long heapBytes() {
        return heapBytes;
    }

    @Override
    public Json canonical() {
        Integer[] order = new Integer[values.length];
        Arrays.setAll(order, i -> i);
        Arrays.sort(order, (a, b) -> Comparison.byCodePoint(name(a), name(b)));
        List<String> names = new ArrayList<>(order.length);
        Json[] sorted = new Json[order.length];
        for (int i = 0; i < order.length; i++) {
            names.add(name(order[i]));
            sorted[i] = values[order[i]].canonical();
        }
        return of(names.equals(names()) ? keys : Keys.of(names.toArray(new String[0])), sorted);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof JsonObject object && Comparison.sameBytes(this, object, Budget.unlimited());
    }

    @Override
    public int hashCode() {
        return 31 * names().hashCode() + Arrays.hashCode(values);
    }

    @Override
    public String toString() {
        return new String(toBytes(), UTF_8);
    }

    /** Collects fields in order. Putting a name again replaces its value in its place. */
    public static final class Builder {
        private String[] names = new String[4];
        private Json[] values = new Json[4];
        private int size;
        private @Nullable Map<String, Integer> index;

        private Builder() {}

        /** Skips the field if the value is null. */
        @CanIgnoreReturnValue
        public Builder put(String name, @Nullable Json value) {
            if (value != null) {
                int position = find(name);
                if (position < 0) {
                    add(name, value);
                } else {
                    values[position] = value;
                }
            }
            return this;
        }

        /** Skips the field if the value is null. */
        @CanIgnoreReturnValue
        public Builder put(String name, @Nullable String value) {
            return value == null ? this : put(name, Json.of(value));
        }

        @CanIgnoreReturnValue
        public Builder put(String name, long value) {
            return put(name, Json.of(value));
        }

        @CanIgnoreReturnValue
        public Builder put(String name, boolean value) {
            return put(name, Json.of(value));
        }

        public JsonObject build() {
            return build(Keys.NONE);
        }

        /** Shares the given keys if they are the right ones. */
        JsonObject build(Keys likely) {
            if (size == 0) {
                return EMPTY;
            }
            return of(
                    likely.are(names, size) ? likely : Keys.of(Arrays.copyOf(names, size)),
                    Arrays.copyOf(values, size));
        }

        boolean has(String name) {
            return find(name) >= 0;
        }

        /** The name must be new. */
        void add(String name, Json value) {
            if (size == names.length) {
                names = Arrays.copyOf(names, size + size / 2 + 2);
                values = Arrays.copyOf(values, names.length);
            }
            names[size] = name;
            values[size++] = value;
            if (size > Keys.MAX_SCANNED) {
                if (index == null) {
                    index = new HashMap<>();
                }
                for (int i = index.size(); i < size; i++) {
                    index.put(names[i], i);
                }
            }
        }

        private int find(String name) {
            return index == null ? Keys.scan(names, 0, size, name) : index.getOrDefault(name, -1);
        }
    }
}
