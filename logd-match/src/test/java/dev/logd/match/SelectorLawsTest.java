package dev.logd.match;

import static dev.logd.match.Fixtures.budget;
import static dev.logd.match.PlainPaths.ROOT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.match.PlainPaths.Condition;
import dev.logd.match.PlainPaths.Path;
import dev.logd.match.ValueException.Kind;
import java.math.BigDecimal;
import java.util.Collections;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.EdgeCasesMode;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.PropertyDefaults;
import net.jqwik.api.Provide;
import net.jqwik.api.statistics.Statistics;
import net.jqwik.api.statistics.StatisticsReport;

/** Compares {@link Selector} with {@link PlainPaths}. */
@PropertyDefaults(tries = 2000, edgeCases = EdgeCasesMode.NONE)
class SelectorLawsTest {
    private static final String SEED = "9535";

    @Property(seed = SEED)
    @StatisticsReport(onFailureOnly = true)
    void aPathSelectsWhatThePlainEvaluatorDoes(@ForAll("paths") Path path, @ForAll("documents") List<Json> documents) {
        Selector selector = Selector.parse(path.text());
        Pattern guard = Pattern.of(JsonObject.EMPTY.with("$jsonpath", Json.of(path.text())));
        for (Json document : documents) {
            List<Json> expected = path.meaning().apply(document, document);
            assertThat(selector.select(document, budget()))
                    .as("in %s", document)
                    .containsExactlyElementsOf(expected);
            assertThat(guard.matches(document, budget())).isEqualTo(!expected.isEmpty());
            Statistics.label("selects nothing").collect(expected.isEmpty());
        }
        Statistics.label("selects nothing").coverage(cases -> cases.check(false).percentage(share -> share > 25));
    }

    @Property(seed = SEED)
    void aFilterKeepsWhatThePlainEvaluatorDoes(
            @ForAll("conditions") Condition condition, @ForAll("documents") List<Json> documents) {
        assertAgree(ROOT.then(PlainPaths.filter(condition)), JsonArray.of(documents));
    }

    @Property(seed = SEED, tries = 200)
    void severalNamesAtTheEndGiveOneObject(@ForAll("paths") Path path, @ForAll("documents") List<Json> documents) {
        assertAgree(path.then(PlainPaths.picked(List.of("b", "a"))), JsonArray.of(documents));
    }

    @Property(seed = SEED, tries = 200)
    void minMaxAndSumAreExact(@ForAll("numbers") List<BigDecimal> numbers) {
        Json array = Json.parse(numbers.toString());
        assertThat(computed("$.min()", array)).isEqualByComparingTo(Collections.min(numbers));
        assertThat(computed("$.max($[*])", array)).isEqualByComparingTo(Collections.max(numbers));
        assertThat(computed("$..*.sum()", array))
                .isEqualByComparingTo(numbers.stream().reduce(BigDecimal.ZERO, BigDecimal::add));
    }

    @Property(seed = SEED)
    void aPathWithASlipIsReadOrRefused(
            @ForAll("paths") Path path,
            @ForAll int place,
            @ForAll("slips") String slip,
            @ForAll("documents") List<Json> documents) {
        int at = Math.floorMod(place, path.text().length());
        String text = path.text().substring(0, at) + slip + path.text().substring(at + 1);
        try {
            Selector.parse(text).select(JsonArray.of(documents), budget());
        } catch (ValueException e) {
            assertThat(e.kind()).as(text).isEqualTo(Kind.INVALID_MATCH);
        }
    }

    private static void assertAgree(Path path, Json document) {
        assertThat(Selector.parse(path.text()).select(document, budget()))
                .containsExactlyElementsOf(path.meaning().apply(document, document));
    }

    private static BigDecimal computed(String path, Json document) {
        return ((JsonNumber) Selector.parse(path).select(document, budget()).get(0)).decimal();
    }

    @Provide
    Arbitrary<List<Json>> documents() {
        return Arbitraries.randomValue(random -> new RandomPaths(random).documents());
    }

    @Provide
    Arbitrary<List<BigDecimal>> numbers() {
        return Arbitraries.bigDecimals()
                .between(new BigDecimal("-1e20"), new BigDecimal("1e20"))
                .list()
                .ofMinSize(1)
                .ofMaxSize(4);
    }

    @Provide
    Arbitrary<String> slips() {
        return Arbitraries.of("$@.*[]()?:,'\"\\!=<&|-{ \n1e".split(""))
                .injectNull(0.2)
                .map(c -> c == null ? "" : c);
    }

    @Provide
    Arbitrary<Path> paths() {
        return Arbitraries.randomValue(random -> new RandomPaths(random).path());
    }

    @Provide
    Arbitrary<Condition> conditions() {
        return Arbitraries.randomValue(random -> new RandomPaths(random).condition(1));
    }
}
