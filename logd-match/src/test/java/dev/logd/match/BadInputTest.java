package dev.logd.match;

import static dev.logd.match.Fixtures.assertRefused;
import static dev.logd.match.Fixtures.budget;
import static dev.logd.match.Fixtures.fields;
import static dev.logd.match.Fixtures.numbers;
import static dev.logd.match.Fixtures.operation;
import static dev.logd.match.Fixtures.repeated;
import static dev.logd.match.Fixtures.yaml;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.match.Documents.Role;
import dev.logd.match.ValueException.Kind;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Small inputs that ask for vast time or memory. */
class BadInputTest {
    private static final long STEPS = 1_000_000;

    @ParameterizedTest
    @ValueSource(strings = {"[", "{\"a\":"})
    void deepNestingIsRefused(String opening) {
        assertRefused(Kind.TOO_LARGE, "200 levels", () -> Json.parse(opening.repeat(100_000)));
        assertRefused(Kind.TOO_LARGE, "--max-depth", () -> yaml(opening.repeat(100_000)));
    }

    @Test
    void depthByOtherMeansIsRefused() {
        String half = "[".repeat(150) + "%s" + "]".repeat(150);
        assertRefused(
                Kind.TOO_LARGE, "--max-depth", () -> yaml("- &a " + half.formatted(1) + "\n- " + half.formatted("*a")));
        assertRefused(Kind.TOO_LARGE, "--max-depth", () -> yaml("!" + "not.".repeat(100_000) + "not 1"));
        assertRefused(Kind.TOO_LARGE, "--max-depth", () -> yaml("{<<: ".repeat(100_000)));
        assertRefused(Kind.TOO_LARGE, "--max-depth", () -> {
            Json value = JsonArray.EMPTY;
            for (int i = 0; i < 100_000; i++) {
                value = repeated(1, value);
            }
        });
    }

    @Test
    void longNumbersAreRefused() {
        assertRefused(Kind.TOO_LARGE, "1000 digits", () -> Json.parse("1".repeat(1001)));
        assertRefused(Kind.TOO_LARGE, "--max-number-digits", () -> yaml("0x" + "f".repeat(1_000_000)));
        Json huge = Documents.readJson("1e999999999".getBytes(UTF_8), null, ValueLimits.NONE);
        assertRefused(
                Kind.TOO_LARGE,
                "--max-number-digits",
                () -> Patch.parse("{\"$inc\":1}").apply(huge, ValueLimits.DEFAULT, budget()));
    }

    @Test
    void readersStopAtTheLimitsOfBytesAndHeap() {
        byte[] body = ("[" + "{},".repeat(1000) + "!").getBytes(UTF_8);
        ValueLimits fewBytes = new ValueLimits(100, 200, 1000, 1000, Long.MAX_VALUE);
        ValueLimits littleHeap = new ValueLimits(1 << 20, 200, 1000, 1000, 40_000);
        assertRefused(Kind.TOO_LARGE, "100 bytes", () -> Documents.readJson(body, null, fewBytes));
        assertRefused(Kind.TOO_LARGE, "-Xmx", () -> Documents.readJson(body, null, littleHeap));
        assertRefused(Kind.TOO_LARGE, "-Xmx", () -> Documents.readYaml(body, null, littleHeap, Role.LITERAL));
    }

    @Test
    void aliasBombsAreRefused() {
        StringBuilder bomb = new StringBuilder("a0: &a0 " + "x".repeat(100) + "\n");
        for (int i = 1; i < 30; i++) {
            bomb.append("a%d: &a%d [%s]\n".formatted(i, i, ("*a" + (i - 1) + ",").repeat(9)));
        }
        assertRefused(Kind.TOO_LARGE, "limit of", () -> yaml(bomb.toString()));
        String merges = "- &a " + fields(1000) + "\n- <<: [" + "*a,".repeat(100_000) + "]";
        assertRefused(Kind.TOO_LARGE, "limit of", () -> yaml(merges));
    }

    @Test
    void anUpdateThatMultipliesItsPatchIsRefused() {
        Patch patch = Patch.parse("{\"$update\":{\"where\":[1],\"patch\":{\"$push\":" + numbers(10_000) + "}}}");
        Json lists = repeated(100_000, Json.parse("[1]"));
        assertRefused(Kind.TOO_LARGE, "limit of", () -> patch.apply(lists, ValueLimits.DEFAULT, budget()));
    }

    @Test
    void copiesThatDoubleAndMovesThatDeepenAreRefused() {
        Json doubling = repeated(100, operation("copy", "/-", null).with("from", Json.of("")));
        assertRefused(Kind.TOO_LARGE, "limit of", () -> apply(doubling, "[1]"));
        List<Json> deepening = new ArrayList<>();
        for (int i = 0; i < 5000; i++) {
            deepening.add(operation("add", "/0", JsonArray.EMPTY));
            deepening.add(operation("move", "/0/-", null).with("from", Json.of("/1")));
        }
        assertRefused(Kind.TOO_LARGE, "--max-depth", () -> apply(JsonArray.of(deepening), "[1]"));
    }

    @Test
    void explodingPatternsRunOutOfSteps() {
        Json deep = Json.parse("[".repeat(150) + "]".repeat(150));
        assertExhausts("{\"$subtree\":".repeat(20) + "1" + "}".repeat(20), deep);
        assertExhausts("{\"$some\":{\"$in\":" + numbers(5000) + "}}", repeated(5000, Json.of(-1)));
        Json text = Json.of("a".repeat(200_000));
        assertExhausts("{\"$glob\":\"*" + "a".repeat(2000) + "b\"}", text);
        assertExhausts("{\"$regex\":\"(a?){500}b\"}", text);
    }

    @Test
    void regexesAreBoundedAloneAndTogether() {
        assertRefused(Kind.INVALID_MATCH, "nests more", () -> Pattern.of(regex("(".repeat(900) + ")".repeat(900))));
        assertRefused(Kind.INVALID_MATCH, "longer than", () -> Pattern.of(regex("a".repeat(100_000))));
        assertRefused(Kind.INVALID_MATCH, "together", () -> Pattern.of(repeated(100, regex("a{1000}"))));
        assertRefused(Kind.INVALID_MATCH, "together", () -> Pattern.of(regex("\\pL".repeat(600))));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "$..*..*..*..*",
                "$.list[?($.sum($.list[::-1], @) < 0)]",
                "$.list[?(@ in $.list)]",
                "$[?(@.list subsetof @.list)]",
                "$[?(@.text contains @.text)]",
                "$[?(1 in @.digits)]",
                "$.concat($.text,$.text,$.text,$.text,$.text,$.text)"
            })
    void explodingJsonPathsRunOutOfSteps(String path) {
        Json document = JsonObject.builder()
                .put("deep", Json.parse("[".repeat(150) + "]".repeat(150)))
                .put("list", numbers(5000))
                .put("text", "a".repeat(200_000))
                .put("digits", repeated(1, Json.of("1".repeat(200_000))))
                .build();
        assertExhausts(JsonObject.EMPTY.with("$jsonpath", Json.of(path)).toString(), document);
    }

    @Test
    void jsonPathsAreBoundedInLengthDepthAndResult() {
        assertRefused(Kind.INVALID_MATCH, "characters", () -> Selector.parse("$" + ".a".repeat(100_000)));
        assertRefused(Kind.INVALID_MATCH, "segments", () -> Selector.parse("$" + ".a".repeat(900)));
        assertRefused(Kind.INVALID_MATCH, "nested", () -> Selector.parse("$" + "[?(@".repeat(50) + ")]".repeat(50)));
        Json nested = Json.parse("[".repeat(150) + "\"" + "x".repeat(1_000_000) + "\"" + "]".repeat(150));
        assertRefused(Kind.MATCH_ERROR, "steps", () -> Selector.parse("$..*").select(nested, budget()));
    }

    @Test
    void noJsonPathRunsOnASmallBudget() {
        assertRefused(Kind.MATCH_ERROR, "5000 steps", () -> Selector.parse("$").select(Json.of(1), new Budget(5_000)));
    }

    private static Json regex(String expression) {
        return JsonObject.EMPTY.with("$regex", Json.of(expression));
    }

    private static void apply(Json operations, String value) {
        JsonPatch.of(operations).apply(Json.parse(value), ValueLimits.DEFAULT, budget());
    }

    private static void assertExhausts(String pattern, Json value) {
        Budget budget = new Budget(STEPS);
        assertRefused(
                Kind.MATCH_ERROR,
                "--max-match-steps",
                () -> Pattern.parse(pattern).matches(value, budget));
        assertThat(budget.exhausted()).isTrue();
    }
}
