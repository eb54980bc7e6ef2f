package dev.logd.match;

import dev.logd.match.ValueException.Kind;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A node of a compiled patch. */
sealed interface Change {
    Json apply(@Nullable Json value, Pointer where, Context context);

    /**
     * One application. The tally counts disjoint parts of the result as they are made, which stops an {@code $update}
     * that multiplies its patch.
     */
    record Context(ValueLimits limits, Budget budget, Tally tally) {}

    /** A null change removes the field. */
    record Field(String name, @Nullable Change change) {}

    record Merge(List<Field> fields) implements Change {
        @Override
        public Json apply(@Nullable Json value, Pointer where, Context context) {
            context.budget().spend(4);
            ObjectEdit edit =
                    new ObjectEdit(value instanceof JsonObject object ? object : JsonObject.EMPTY, context.budget());
            for (Field field : fields) {
                Change change = field.change();
                if (change == null) {
                    edit.remove(field.name());
                } else {
                    edit.put(field.name(), change.apply(edit.get(field.name()), where.child(field.name()), context));
                }
            }
            JsonObject merged = edit.finish();
            context.tally().add(merged.ownBytes(), merged.ownHeap());
            return merged;
        }
    }

    /** {@code $set}, and anything that is not an object. */
    record Replace(Json literal) implements Change {
        @Override
        public Json apply(@Nullable Json value, Pointer where, Context context) {
            context.budget().spend(1);
            return context.tally().whole(literal);
        }
    }

    record Increment(JsonNumber amount) implements Change {
        @Override
        public Json apply(@Nullable Json value, Pointer where, Context context) {
            if (value != null && !(value instanceof JsonNumber)) {
                throw failed(where, "$inc needs a number, but the value is " + Excerpt.of(value));
            }
            JsonNumber start = value instanceof JsonNumber number ? number : Json.of(0);
            return context.tally().whole(Addition.sum(start, amount, context.limits(), context.budget()));
        }
    }

    record Push(JsonArray elements) implements Change {
        @Override
        public Json apply(@Nullable Json value, Pointer where, Context context) {
            JsonArray array = array("$push", value, where);
            context.budget().spend(2L + (array.size() + elements.size()) / 16);
            // The two arrays become one, so some of their brackets and overhead go.
            context.tally()
                    .add(
                            array.byteSize() + elements.byteSize() - 2,
                            array.heapBytes() + elements.heapBytes() - Sizes.CONTAINER_HEAP);
            return array.concat(elements);
        }
    }

    record Pull(Check unwanted) implements Change {
        @Override
        public Json apply(@Nullable Json value, Pointer where, Context context) {
            JsonArray array = array("$pull", value, where);
            context.budget().spend(2L + array.size() / 4);
            Json[] kept = new Json[array.size()];
            int count = 0;
            for (Json element : array) {
                if (unwanted.miss(element, context.budget()) != null) {
                    kept[count++] = element;
                }
            }
            return context.tally().whole(count == kept.length ? array : new JsonArray(Arrays.copyOf(kept, count)));
        }
    }

    record Update(Json source, Check selection, Change change) implements Change {
        @Override
        public Json apply(@Nullable Json value, Pointer where, Context context) {
            JsonArray array = array("$update", value, where);
            context.budget().spend(2L + array.size() / 4);
            Json[] elements = array.copyElements(array.size());
            boolean matched = false;
            for (int i = 0; i < elements.length; i++) {
                if (selection.miss(elements[i], context.budget()) == null) {
                    elements[i] = change.apply(elements[i], where.child(i), context);
                    matched = true;
                }
            }
            if (!matched) {
                throw failed(where, "no element matches the where of $update, which is " + Excerpt.of(source));
            }
            return new JsonArray(elements);
        }
    }

    private static JsonArray array(String operator, @Nullable Json value, Pointer where) {
        if (value != null && !(value instanceof JsonArray)) {
            throw failed(where, operator + " needs an array, but the value is " + Excerpt.of(value));
        }
        return value instanceof JsonArray array ? array : JsonArray.EMPTY;
    }

    private static ValueException failed(Pointer where, String problem) {
        return new ValueException(Kind.PATCH_FAILED, "the patch does not fit at " + where.describe() + ": " + problem);
    }
}
