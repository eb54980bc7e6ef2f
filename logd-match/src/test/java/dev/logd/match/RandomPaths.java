package dev.logd.match;

import static dev.logd.match.PlainPaths.CURRENT;
import static dev.logd.match.PlainPaths.ROOT;
import static dev.logd.match.PlainPaths.WILDCARD;

import dev.logd.match.PlainPaths.Condition;
import dev.logd.match.PlainPaths.Path;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Paths, and documents that they often fit. A grammar of jqwik's combinators this deep takes minutes to set up. */
record RandomPaths(Random random) {
    /** They are the strings too. None spells a number, which the word operators would take it for. */
    private static final List<String> NAMES = List.of("a", "b", "a", "b", "a", "b", "'\"],\\\n", "😀", "\uffff");

    private static final List<String> SCALARS = List.of("0", "1", "1.0", "2", "-2.5", "1e3", "true", "false", "null");
    private static final List<String> BLANKS = List.of("", "", "", "", " ", "\r\n", "\t");

    List<Json> documents() {
        return Stream.generate(() -> value(3)).limit(8).toList();
    }

    Path path() {
        Path path = path(ROOT, () -> segment(2));
        return path.spelled(any(BLANKS) + path.text() + any(BLANKS));
    }

    Condition condition(int depth) {
        return switch (random.nextInt(4)) {
            case 0 -> PlainPaths.not(test(depth));
            case 1 -> PlainPaths.either(test(depth), test(depth), test(depth));
            default -> test(depth);
        };
    }

    private Json value(int depth) {
        return switch (random.nextInt(depth == 0 ? 2 : 3 + 2 * depth)) {
            case 0 -> Json.parse(any(SCALARS));
            case 1 -> Json.of(any(NAMES));
            case 2, 5, 7 -> JsonArray.of(some(0, 4, () -> value(depth - 1)));
            default -> {
                JsonObject.Builder fields = JsonObject.builder();
                some(0, 4, () -> fields.put(any(NAMES), value(depth - 1)));
                yield fields.build();
            }
        };
    }

    private Path path(Path start, Supplier<Path> segment) {
        return some(0, 3, segment).stream()
                .map(next -> next.spelled(any(BLANKS) + next.text()))
                .reduce(start, Path::then);
    }

    private Path segment(int depth) {
        return switch (random.nextInt(depth == 0 ? 5 : 7)) {
            case 0 -> definiteSegment();
            case 1 -> WILDCARD.spelled(".*");
            case 2, 3 -> brackets();
            case 4 -> PlainPaths.deep(brackets());
            case 5 -> PlainPaths.filter(condition(depth - 1));
            default -> PlainPaths.deepFilter(condition(depth - 1));
        };
    }

    private Path definiteSegment() {
        String name = any(NAMES);
        Path field = PlainPaths.names(List.of(name));
        return switch (random.nextInt(3)) {
            case 0 -> PlainPaths.indexes(List.of(index() / 2));
            case 1 -> name.contains("'") ? field : field.spelled("." + name);
            default -> field;
        };
    }

    private Path brackets() {
        return switch (random.nextInt(5)) {
            case 0 -> WILDCARD;
            case 1 -> PlainPaths.names(List.of(any(NAMES)));
            case 2 -> PlainPaths.names(some(2, 3, () -> any(NAMES))).then(WILDCARD);
            case 3 -> PlainPaths.indexes(some(1, 3, this::index));
            default -> PlainPaths.slice(bound(), bound(), bound());
        };
    }

    private Condition test(int depth) {
        Path path = path(start(), () -> segment(depth));
        Path list = random.nextBoolean()
                ? path(start(), () -> segment(depth))
                : PlainPaths.literal(JsonArray.of(some(0, 4, () -> value(1))));
        return switch (random.nextInt(7)) {
            case 0, 1 -> PlainPaths.exists(path);
            case 2 -> PlainPaths.compare(operand(), any(List.of("in", "nin")), list);
            case 3 -> PlainPaths.compare(path, any(List.of("subsetof", "anyof", "noneof")), list);
            case 4 -> PlainPaths.compare(path, "size", PlainPaths.literal(Json.of(random.nextInt(3))));
            default ->
                PlainPaths.compare(operand(), any(List.of("==", "!=", "<", "<=", ">", ">=", "contains")), operand());
        };
    }

    private Path operand() {
        return random.nextInt(3) == 0
                ? PlainPaths.literal(value(random.nextInt(2)))
                : path(start(), () -> random.nextInt(3) == 0 ? any(PlainPaths.FUNCTIONS) : definiteSegment());
    }

    private Path start() {
        return random.nextInt(4) == 0 ? ROOT : CURRENT;
    }

    private int index() {
        return random.nextInt(9) - 4;
    }

    private @Nullable Integer bound() {
        return random.nextBoolean() ? null : index();
    }

    private <T> List<T> some(int least, int most, Supplier<T> item) {
        return Stream.generate(item).limit(random.nextInt(least, most + 1)).toList();
    }

    private <T> T any(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
