package dev.logd.match;

import com.jayway.jsonpath.internal.filter.ValueNode;
import dev.logd.match.ValueException.Kind;
import java.util.AbstractList;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Values in the shapes that Jayway expects: lists, maps and numbers. A container remembers the length of its path,
 * since Jayway spells out the path of every node it visits.
 */
final class PathViews {
    private PathViews() {}

    /** Takes what Jayway hands back: a view, the result of a function, or a literal of a filter. */
    static Json toJson(@Nullable Object value) {
        if (value == null) {
            return JsonLiteral.NULL;
        } else if (value instanceof Json json) {
            return json;
        } else if (value instanceof ArrayView array) {
            return array.toJson();
        } else if (value instanceof ObjectView view) {
            return view.object;
        } else if (value instanceof NumberView view) {
            return view.number;
        } else if (value instanceof Boolean truth) {
            return Json.of(truth);
        } else if (value instanceof Number number) {
            if (number instanceof Double real && !Double.isFinite(real)) {
                throw new ValueException(
                        Kind.MATCH_ERROR, "a JSONPath function overflowed; they compute in double precision");
            }
            return ValueLimits.NONE.number(number.toString());
        } else if (value instanceof Collection<?> items) {
            List<Json> elements = new ArrayList<>();
            for (Object item : items) {
                elements.add(toJson(item));
            }
            return JsonArray.of(elements);
        } else if (value instanceof Map<?, ?> map) {
            JsonObject.Builder fields = JsonObject.builder();
            map.forEach((name, field) -> fields.put(String.valueOf(name), toJson(field)));
            return fields.build();
        }
        return Json.of(value.toString());
    }

    private static String text(Json value, Budget budget) {
        budget.spend(value.byteSize());
        return value.toString();
    }

    /** An array of the document, or a list of results. Only the operators of filters use it as a {@code List}. */
    static final class ArrayView extends AbstractList<Object> {
        final long pathLength;
        private final Budget budget;
        private List<Json> elements;

        /** Null once elements have been added. */
        private @Nullable JsonArray unchanged;

        ArrayView(JsonArray array, long pathLength, Budget budget) {
            this.pathLength = pathLength;
            this.budget = budget;
            this.elements = array.elements();
            this.unchanged = array;
        }

        Json element(int index) {
            return elements.get(index);
        }

        void append(Json value) {
            if (unchanged != null) {
                budget.spend(size());
                elements = new ArrayList<>(elements);
                unchanged = null;
            }
            elements.add(value);
        }

        JsonArray toJson() {
            if (unchanged != null) {
                return unchanged;
            }
            budget.spend(size());
            return JsonArray.of(elements);
        }

        /** Gives ready nodes, or Jayway would take a string that looks like a path or JSON for one. */
        @Override
        public Object get(int index) {
            Json element = elements.get(index);
            // Each is kept while the operator runs, and a string may be parsed as a number.
            budget.spend(24 + (element.depth() == 0 ? PathProvider.parseSteps(element) : 0));
            if (element instanceof JsonString string) {
                return ValueNode.createStringNode(string.value(), false);
            } else if (element instanceof JsonArray array) {
                return ValueNode.createJsonNode(new ArrayView(array, 0, budget));
            } else if (element instanceof JsonObject object) {
                return ValueNode.createJsonNode(new ObjectView(object, 0, budget));
            } else if (element instanceof JsonNumber) {
                return ValueNode.createNumberNode(element.toString());
            }
            return element == JsonLiteral.NULL
                    ? ValueNode.createNullNode()
                    : ValueNode.createBooleanNode(element.toString());
        }

        @Override
        public int size() {
            return elements.size();
        }

        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof List && Comparison.sameValue(toJson(), PathViews.toJson(other), budget);
        }

        @Override
        public int hashCode() {
            return size();
        }

        @Override
        public String toString() {
            return text(toJson(), budget);
        }
    }

    /** An object of the document, or the fields picked by {@code ['a','b']}. */
    static final class ObjectView extends AbstractMap<String, Json> {
        final long pathLength;
        private final Budget budget;
        JsonObject object;

        ObjectView(JsonObject object, long pathLength, Budget budget) {
            this.object = object;
            this.pathLength = pathLength;
            this.budget = budget;
        }

        @Override
        public Set<Map.Entry<String, Json>> entrySet() {
            budget.spend(4L * object.size());
            Map<String, Json> fields = new LinkedHashMap<>();
            for (int i = 0; i < object.size(); i++) {
                fields.put(object.name(i), object.value(i));
            }
            return fields.entrySet();
        }

        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Map && Comparison.sameValue(object, toJson(other), budget);
        }

        @Override
        public int hashCode() {
            return object.size();
        }

        @Override
        public String toString() {
            return text(object, budget);
        }
    }

    /** Field names, with a fast {@code contains}. */
    static final class NamesView extends AbstractList<String> {
        private final JsonObject object;
        private final Budget budget;

        NamesView(JsonObject object, Budget budget) {
            this.object = object;
            this.budget = budget;
        }

        @Override
        public String get(int index) {
            budget.spend(4L + object.name(index).length() / 8);
            return object.name(index);
        }

        @Override
        public int size() {
            return object.size();
        }

        @Override
        public boolean contains(@Nullable Object name) {
            return name instanceof String field && object.get(field, budget) != null;
        }
    }

    /** Keeps a number's spelling. */
    static final class NumberView extends Number {
        private static final long serialVersionUID = 1;

        final transient JsonNumber number;

        NumberView(JsonNumber number) {
            this.number = number;
        }

        @Override
        public int intValue() {
            return (int) doubleValue();
        }

        @Override
        public long longValue() {
            return (long) doubleValue();
        }

        @Override
        public float floatValue() {
            return (float) doubleValue();
        }

        @Override
        public double doubleValue() {
            return number.isLong() ? (double) number.longValueExact() : Double.parseDouble(number.toString());
        }

        @Override
        public String toString() {
            return number.toString();
        }
    }
}
