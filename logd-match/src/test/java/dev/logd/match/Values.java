package dev.logd.match;

import java.util.List;
import java.util.Map;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;

/** Generators. Names and scalars come from small sets, so that two values often have parts in common. */
final class Values {
    private static final List<String> NUMBERS = List.of(
            "0",
            "-0",
            "1",
            "1.0",
            "10e-1",
            "2",
            "600.00",
            "1e3",
            "1E+3",
            "1.5e-7",
            "-2.5",
            "0.001",
            "5000",
            "9007199254740993",
            "-9223372036854775808",
            "9223372036854775808",
            "123456789012345678901234567890");
    private static final List<String> AWKWARD = List.of(
            "",
            " ",
            "a ",
            "no",
            "On",
            "y",
            "null",
            "~",
            "1_000",
            "12:30",
            "2026-01-05",
            "<<",
            "=",
            "0x1F",
            "010",
            "1e3",
            ".inf",
            "- a",
            "a: b",
            "a #b",
            "---",
            "!gt",
            "*a",
            "$ref",
            "$$",
            "a/b~",
            "é",
            "😀",
            "\ud800",
            "\udc00x",
            "\n",
            "a\r\n\tb",
            "\"\\",
            "\0",
            "\u007f",
            "\u0085",
            "\u00a0",
            "\u2028",
            "\ufeff",
            "\uffff",
            "k".repeat(1030));

    private Values() {}

    static Arbitrary<Json> numbers() {
        return Arbitraries.of(NUMBERS).map(Json::parse);
    }

    /** No name starts with {@code $}. */
    static Arbitrary<Json> simple() {
        return values(Arbitraries.of("a", "b", "c", "d/~"), 3);
    }

    static Arbitrary<Json> awkward() {
        return values(
                Arbitraries.oneOf(
                        Arbitraries.of(AWKWARD), Arbitraries.strings().all().ofMaxLength(4)),
                3);
    }

    static Arbitrary<Json> patterns() {
        return patterns(3);
    }

    private static Arbitrary<Json> patterns(int depth) {
        Arbitrary<Json> leaves = Arbitraries.oneOf(
                values(Arbitraries.of("a", "b"), 1),
                keyed(numbers(), "$gt", "$lte", "$ne", "$eq"),
                keyed(Arbitraries.of(Json.of(true), Json.of(false)), "$exists"));
        if (depth == 0) {
            return leaves;
        }
        Arbitrary<Json> inner = patterns(depth - 1);
        return Arbitraries.oneOf(
                leaves,
                objects(
                        Arbitraries.of("a", "b", "d/~", "$not", "$every", "$some", "$size", "$keys", "$subtree"),
                        inner),
                keyed(inner.list().ofMaxSize(3).map(JsonArray::of), "$and", "$or"));
    }

    private static Arbitrary<Json> keyed(Arbitrary<Json> operands, String... keys) {
        return Combinators.combine(Arbitraries.of(keys), operands)
                .as((key, value) -> JsonObject.EMPTY.with(key, value));
    }

    private static Arbitrary<Json> values(Arbitrary<String> text, int depth) {
        Arbitrary<Json> scalars = Arbitraries.oneOf(numbers(), text.map(Json::of), Arbitraries.of(JsonLiteral.class));
        if (depth == 0) {
            return scalars;
        }
        Arbitrary<Json> inner = values(text, depth - 1);
        return Arbitraries.oneOf(scalars, inner.list().ofMaxSize(4).map(JsonArray::of), objects(text, inner));
    }

    private static Arbitrary<Json> objects(Arbitrary<String> names, Arbitrary<Json> values) {
        return Combinators.combine(names, values)
                .as(Map::entry)
                .list()
                .ofMaxSize(4)
                .map(entries -> {
                    JsonObject.Builder fields = JsonObject.builder();
                    entries.forEach(entry -> fields.put(entry.getKey(), entry.getValue()));
                    return fields.build();
                });
    }
}
