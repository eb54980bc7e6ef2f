package dev.logd.match;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A plain evaluator of JSONPath, written from RFC 9535 and docs/patterns.md. It parses nothing: each piece of a path is
 * made with its text and its meaning.
 */
final class PlainPaths {
    private PlainPaths() {}

    /** The meaning takes the root and the node at hand. */
    record Path(String text, boolean definite, BiFunction<Json, Json, List<Json>> meaning) {
        Path then(Path next) {
            return new Path(
                    text + next.text,
                    definite && next.definite,
                    (root, node) -> meaning.apply(root, node).stream()
                            .flatMap(found -> next.meaning.apply(root, found).stream())
                            .toList());
        }

        Path spelled(String other) {
            return new Path(other, definite, meaning);
        }

        @Nullable
        Json value(Json root, Json node) {
            List<Json> found = meaning.apply(root, node);
            return definite ? found.stream().findAny().orElse(null) : JsonArray.of(found);
        }

        @Override
        public String toString() {
            return text;
        }
    }

    record Condition(String text, BiPredicate<Json, Json> holds) {}

    static final Path ROOT = new Path("$", true, (root, node) -> List.of(root));
    static final Path CURRENT = new Path("@", true, (root, node) -> List.of(node));
    static final Path WILDCARD = segment("[*]", false, node -> children(node).stream());
    static final List<Path> FUNCTIONS = List.of(
            segment(".length()", true, node -> Stream.ofNullable(length(node))),
            segment(
                    ".keys()",
                    true,
                    node -> node instanceof JsonObject object
                            ? Stream.of(JsonArray.ofStrings(object.names()))
                            : Stream.empty()),
            indexes(List.of(0)).spelled(".first()"),
            indexes(List.of(-1)).spelled(".last()"),
            indexes(List.of(-2)).spelled(".index(-2)"));

    static Path literal(Json value) {
        return segment(value.toString(), true, node -> Stream.of(value));
    }

    static Path names(List<String> names) {
        return segment(
                names.stream().map(name -> Json.of(name).toString()).collect(joining(",", "[", "]")),
                names.size() == 1,
                node -> node instanceof JsonObject object
                        ? names.stream().map(object::get).filter(Objects::nonNull)
                        : Stream.empty());
    }

    /** Several names at the end of a path. */
    static Path picked(List<String> names) {
        return segment(names(names).text, true, node -> {
            if (!(node instanceof JsonObject object)) {
                return Stream.empty();
            }
            JsonObject.Builder fields = JsonObject.builder();
            names.forEach(name -> fields.put(name, object.get(name)));
            return Stream.of(fields.build());
        });
    }

    static Path indexes(List<Integer> indexes) {
        return segment(indexes.toString(), indexes.size() == 1, node -> {
            List<Json> all = elements(node);
            return indexes.stream()
                    .map(index -> index < 0 ? index + all.size() : index)
                    .filter(index -> index >= 0 && index < all.size())
                    .map(all::get);
        });
    }

    static Path slice(@Nullable Integer start, @Nullable Integer end, @Nullable Integer step) {
        String text = Stream.of(start, end, step)
                .map(part -> Objects.toString(part, ""))
                .collect(joining(":", "[", "]"));
        int stride = step == null ? 1 : step;
        return segment(text, false, node -> {
            List<Json> all = elements(node);
            int size = all.size();
            List<Json> between = IntStream.range(0, size)
                    .map(i -> stride > 0 ? i : size - 1 - i)
                    .filter(i -> start == null || (i - (start < 0 ? start + size : start)) * stride >= 0)
                    .filter(i -> end == null || (i - (end < 0 ? end + size : end)) * stride < 0)
                    .mapToObj(all::get)
                    .toList();
            return IntStream.range(0, between.size())
                    .filter(i -> stride != 0 && i % stride == 0)
                    .mapToObj(between::get);
        });
    }

    static Path filter(Condition condition) {
        return filter("", condition, node -> node instanceof JsonObject ? Stream.of(node) : elements(node).stream());
    }

    static Path deepFilter(Condition condition) {
        return filter(
                "..",
                condition,
                start -> descendants(start)
                        .flatMap(node -> node instanceof JsonObject
                                ? Stream.of(node)
                                : elements(node).stream().filter(element -> !(element instanceof JsonObject))));
    }

    private static Path filter(String prefix, Condition condition, Function<Json, Stream<Json>> candidates) {
        return new Path(
                prefix + "[?(" + condition.text + ")]",
                false,
                (root, node) -> candidates
                        .apply(node)
                        .filter(candidate -> condition.holds.test(root, candidate))
                        .toList());
    }

    static Path deep(Path segment) {
        return segment("..", false, PlainPaths::descendants).then(segment);
    }

    static Condition exists(Path path) {
        return new Condition(
                path.text, (root, node) -> !path.meaning.apply(root, node).isEmpty());
    }

    static Condition not(Condition inner) {
        return new Condition("!(" + inner.text + ")", inner.holds.negate());
    }

    /** Without parentheses, so that precedence is tested. */
    static Condition either(Condition a, Condition b, Condition c) {
        return new Condition("(" + a.text + "||" + b.text + " && " + c.text + ")", a.holds.or(b.holds.and(c.holds)));
    }

    static Condition compare(Path left, String operator, Path right) {
        String blank = Character.isLetter(operator.charAt(0)) ? " " : "";
        return new Condition(
                left.text + blank + operator + blank + right.text,
                (root, node) -> holds(left.value(root, node), operator, right.value(root, node)));
    }

    private static boolean holds(@Nullable Json a, String operator, @Nullable Json b) {
        boolean lists = a instanceof JsonArray && b instanceof JsonArray;
        return switch (operator) {
            case "==" -> a == null ? b == null : (b != null && a.sameValue(b));
            case "!=" -> !holds(a, "==", b);
            case "<" -> less(a, b);
            case ">" -> less(b, a);
            case "<=" -> less(a, b) || holds(a, "==", b);
            case ">=" -> less(b, a) || holds(a, "==", b);
            case "in" -> elements(b).stream().anyMatch(element -> holds(a, "==", element));
            case "nin" -> !holds(a, "in", b);
            case "subsetof" -> lists && elements(a).stream().allMatch(element -> holds(element, "in", b));
            case "anyof" -> lists && elements(a).stream().anyMatch(element -> holds(element, "in", b));
            case "noneof" -> lists && !holds(a, "anyof", b);
            case "contains" ->
                (a instanceof JsonString text && b instanceof JsonString part)
                        ? text.value().contains(part.value())
                        : holds(b, "in", a);
            case "size" -> b != null && holds(length(a), "==", b);
            default -> throw new IllegalArgumentException(operator);
        };
    }

    private static boolean less(@Nullable Json a, @Nullable Json b) {
        if (a instanceof JsonString x && b instanceof JsonString y) {
            return Arrays.compare(
                            x.value().codePoints().toArray(),
                            y.value().codePoints().toArray())
                    < 0;
        }
        return a instanceof JsonNumber x
                && b instanceof JsonNumber y
                && x.decimal().compareTo(y.decimal()) < 0;
    }

    private static @Nullable Json length(@Nullable Json value) {
        if (value instanceof JsonString string) {
            return Json.of(string.value().codePoints().count());
        }
        return value == null || value.depth() == 0
                ? null
                : Json.of(children(value).size());
    }

    private static Path segment(String text, boolean definite, Function<Json, Stream<Json>> meaning) {
        return new Path(text, definite, (root, node) -> meaning.apply(node).toList());
    }

    private static List<Json> elements(@Nullable Json node) {
        return node instanceof JsonArray array ? array.elements() : List.of();
    }

    private static List<Json> children(Json node) {
        List<Json> children = new ArrayList<>(elements(node));
        if (node instanceof JsonObject object) {
            object.names().forEach(name -> children.add(object.get(name)));
        }
        return children;
    }

    private static Stream<Json> descendants(Json node) {
        return Stream.concat(Stream.of(node), children(node).stream().flatMap(PlainPaths::descendants));
    }
}
