package dev.logd.match;

import static dev.logd.match.Fixtures.assertRefused;
import static dev.logd.match.Fixtures.budget;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.match.Documents.Role;
import dev.logd.match.ValueException.Kind;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** Runs the tables in {@code cases/}. The first line of each names its columns. */
class CasesTest {
    @TestFactory
    Stream<DynamicTest> patternsHoldOrNameTheFirstFailure() throws IOException {
        return table("patterns", row -> {
            Pattern pattern = Pattern.parse(row[0]);
            Mismatch mismatch = pattern.mismatch(value(row[1]), budget());
            String outcome = mismatch == null
                    ? "holds"
                    : Json.of(mismatch.pointer()) + " "
                            + (mismatch.expected().equals(pattern.toJson()) ? "=" : mismatch.expected());
            assertThat(outcome).isEqualTo(row[2]);
            assertThat(pattern.matches(value(row[1]), budget())).isEqualTo(mismatch == null);
        });
    }

    @TestFactory
    Stream<DynamicTest> invalidPatternsAreRefusedWithoutAValue() throws IOException {
        return table("invalid-patterns", row -> expect("INVALID_MATCH " + row[1], () -> Pattern.parse(row[0])));
    }

    @TestFactory
    Stream<DynamicTest> selectorsListWhatTheySelect() throws IOException {
        return table("selectors", row -> {
            Selector selector = Selector.parse(row[0].replace('⏎', '\n'));
            expect(row[2], () -> selector.select(Json.parse(row[1]), budget()));
            expect(row[2], () -> selector.select(Json.parse(row[1]), budget()));
        });
    }

    @TestFactory
    Stream<DynamicTest> selectorsThatCannotMeanWhatTheySayAreRefused() throws IOException {
        return table("invalid-selectors", row -> expect("INVALID_MATCH " + row[1], () -> Selector.parse(row[0])));
    }

    @TestFactory
    Stream<DynamicTest> patchesApplyOrAreRefused() throws IOException {
        return table(
                "patches",
                row -> expect(row[2], () -> Patch.parse(row[0]).apply(value(row[1]), ValueLimits.DEFAULT, budget())));
    }

    @TestFactory
    Stream<DynamicTest> jsonPatchesApplyOrAreRefused() throws IOException {
        return table(
                "json-patches",
                row -> expect(row[2], () -> {
                    JsonPatch.Result result =
                            JsonPatch.of(Json.parse(row[0])).apply(Json.parse(row[1]), ValueLimits.DEFAULT, budget());
                    return result instanceof JsonPatch.TestFailed failed
                            ? "fails " + failed.mismatch().pointer()
                            : ((JsonPatch.Applied) result).value();
                }));
    }

    @TestFactory
    Stream<DynamicTest> diffsNameWhatChanged() throws IOException {
        return table("diffs", row -> expect(row[2], () -> Diff.between(value(row[0]), Json.parse(row[1]), budget())));
    }

    @TestFactory
    Stream<DynamicTest> jsonIsReadOrRefused() throws IOException {
        return table("json", row -> expect(row[1], () -> Documents.readJson(body(row[0]), null, ValueLimits.DEFAULT)));
    }

    @TestFactory
    Stream<DynamicTest> yamlIsReadOrRefused() throws IOException {
        return table(
                "yaml",
                row -> expect(
                        row[2],
                        () -> Documents.readYaml(body(row[1]), null, ValueLimits.DEFAULT, Role.valueOf(row[0]))));
    }

    /** The expectation is the result's text, or the kind of a refusal followed by part of its message. */
    private static void expect(String expected, Supplier<Object> action) {
        for (Kind kind : Kind.values()) {
            if (expected.startsWith(kind + " ")) {
                assertRefused(kind, expected.substring(kind.name().length() + 1), action::get);
                return;
            }
        }
        assertThat(action.get().toString()).isEqualTo(expected);
    }

    private static Stream<DynamicTest> table(String name, Consumer<String[]> test) throws IOException {
        try (BufferedReader lines = new BufferedReader(
                new InputStreamReader(CasesTest.class.getResourceAsStream("/cases/" + name + ".txt"), UTF_8))) {
            List<String> rows = lines.lines()
                    .filter(line -> !line.isEmpty() && !line.startsWith("#"))
                    .toList();
            return rows.stream()
                    .map(row -> DynamicTest.dynamicTest(row, () -> {
                        try {
                            test.accept(row.split(" \\| ", -1));
                        } catch (AssertionError | RuntimeException e) {
                            throw new AssertionError(row + "\n" + e.getMessage(), e);
                        }
                    }));
        }
    }

    private static @Nullable Json value(String column) {
        return column.equals("-") ? null : Json.parse(column);
    }

    private static byte[] body(String column) {
        return column.replace('⏎', '\n').getBytes(UTF_8);
    }
}
