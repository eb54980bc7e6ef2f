package dev.logd.match;

import static dev.logd.match.Fixtures.assertMeasured;
import static dev.logd.match.Fixtures.budget;
import static dev.logd.match.Fixtures.numbers;
import static dev.logd.match.Fixtures.operation;
import static dev.logd.match.Fixtures.yaml;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.match.pattern.Glob;
import dev.logd.match.value.Addition;
import dev.logd.match.value.Comparison;
import dev.logd.match.value.Pointer;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.EdgeCasesMode;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.PropertyDefaults;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;
import org.jspecify.annotations.Nullable;
import org.yaml.snakeyaml.Yaml;

@PropertyDefaults(tries = 400, edgeCases = EdgeCasesMode.NONE)
class LawsTest {
    private static final String SEED = "7437";

    @Property(seed = SEED)
    void aDocumentMatchesItself(@ForAll("simple") Json document) {
        assertThat(holds(document, document)).isTrue();
    }

    @Property(seed = SEED)
    void droppingAFieldKeepsAPatternTrue(@ForAll("simple") Json document) {
        if (document instanceof JsonObject object) {
            assertThat(object.names()).allMatch(name -> holds(object.without(name), document));
        }
    }

    @Property(seed = SEED)
    void anObjectThatKeepsItsTextIsWrittenAndEditedLikeAnyOther(@ForAll("awkward") Json value) {
        JsonObject plain = JsonObject.EMPTY.with("a", value);
        JsonObject kept = Documents.withText(plain);
        Arrays.fill(kept.toBytes(), (byte) 0);
        assertThat(JsonArray.of(List.of(kept, kept.with("a", kept), kept.without("a")))
                        .toBytes())
                .isEqualTo(JsonArray.of(List.of(plain, plain.with("a", plain), JsonObject.EMPTY))
                        .toBytes());
        assertMeasured(kept.with("b", kept));
    }

    @Property(seed = SEED)
    void notAndDeMorganHoldOnAbsentValuesToo(
            @ForAll("patterns") Json p, @ForAll("patterns") Json q, @ForAll("simpleOrAbsent") Json value) {
        assertThat(holds(not(p), value)).isNotEqualTo(holds(p, value));
        assertThat(holds(not(both("$and", p, q)), value)).isEqualTo(holds(both("$or", not(p), not(q)), value));
        assertThat(holds(not(both("$or", p, q)), value)).isEqualTo(holds(both("$and", not(p), not(q)), value));
    }

    @Property(seed = SEED)
    void aFailuresPointerLeadsToItsActual(@ForAll("patterns") Json pattern, @ForAll("simple") Json value) {
        Mismatch mismatch = Pattern.of(pattern).mismatch(value, budget());
        if (mismatch != null) {
            Json found = value;
            for (String token : Pointer.tokens(mismatch.pointer())) {
                found = found instanceof JsonArray array
                        ? array.get(Integer.parseInt(token))
                        : found instanceof JsonObject object ? object.get(token) : null;
            }
            assertThat(mismatch.actual()).isSameAs(found);
            assertThat(holds(mismatch.expected(), found)).isFalse();
        }
    }

    @Property(seed = SEED)
    void aPlainPatchMatchesItsResultAndLeavesItsInputAlone(
            @ForAll("simple") Json patch, @ForAll("simpleOrAbsent") Json value) {
        String before = String.valueOf(value);
        Json result = Patch.plain(patch).apply(value, ValueLimits.DEFAULT, budget());
        assertThat(holds(patch, result)).isTrue();
        assertThat(String.valueOf(value)).isEqualTo(before);
        assertMeasured(result);
    }

    @Property(seed = SEED)
    void aPlainPatchAndItsSourceDoWhatRfc7396Says(@ForAll("awkward") Json patch, @ForAll("awkward") Json value) {
        Patch again = Patch.of(Patch.plain(patch).toJson());
        assertThat(again.apply(value, ValueLimits.DEFAULT, budget())).isEqualTo(merge(value, patch));
    }

    @Property(seed = SEED)
    void replayingDiffsGivesTheSameBytes(@ForAll("simple") Json a, @ForAll("simple") Json b, @ForAll("simple") Json c) {
        String before = a.toString();
        Json merged = merge(b, c);
        Json replayed = Diff.replay(a, List.of(Diff.between(a, b, budget()), Diff.between(b, merged, budget())));
        assertThat(replayed.toString()).isEqualTo(merged.toString());
        assertThat(a.toString()).isEqualTo(before);
        assertMeasured(replayed);
    }

    @Property(seed = SEED)
    void diffsOfSimilarArraysReplay(
            @ForAll @Size(max = 30) List<@IntRange(max = 3) Integer> a,
            @ForAll @Size(max = 30) List<@IntRange(max = 3) Integer> b) {
        Json before = Json.parse(a.toString());
        Json after = Json.parse(b.toString());
        assertThat(Diff.replay(before, List.of(Diff.between(before, after, budget()))))
                .isEqualTo(after);
    }

    @Property(seed = SEED)
    void arrayOperationsAgreeWithAList(@ForAll @Size(max = 60) List<@IntRange(max = 999) Integer> choices) {
        List<Json> model = new ArrayList<>(numbers(5).elements());
        List<Json> operations = new ArrayList<>();
        for (int choice : choices) {
            boolean add = model.isEmpty() || choice % 5 < 3;
            int index = choice / 5 % (model.size() + (add ? 1 : 0));
            operations.add(operation(add ? "add" : "remove", "/" + index, Json.of(choice)));
            if (add) {
                model.add(index, Json.of(choice));
            } else {
                model.remove(index);
            }
        }
        assertThat(JsonPatch.of(JsonArray.of(operations)).apply(numbers(5), ValueLimits.DEFAULT, budget()))
                .isEqualTo(new JsonPatch.Applied(JsonArray.of(model)));
    }

    @Property(seed = SEED)
    void jsonReadsBackAndItsSizeIsExact(@ForAll("awkward") Json value) {
        assertThat(Documents.readJson(value.toBytes(), null, ValueLimits.DEFAULT))
                .isEqualTo(value);
        assertThat(value.byteSize()).isEqualTo(value.toString().getBytes(UTF_8).length);
    }

    @Property(seed = SEED)
    void yamlReadsBackUnderBothVersions(@ForAll("awkward") Json leaf, @ForAll boolean inFlowStyle) {
        Json value = leaf;
        for (int i = 0; inFlowStyle && i < 23; i++) {
            value = JsonArray.of(List.of(value));
        }
        assertThat(yaml(value.toYaml())).isEqualTo(value);
        assertThat(fromYaml11(new Yaml().load(value.toYaml())).canonical()).isEqualTo(value.canonical());
    }

    @Property(seed = SEED)
    void theSameValuesHaveOneCanonicalForm(@ForAll("simple") Json a, @ForAll("simple") Json b) {
        assertThat(a.sameValue(a.canonical())).isTrue();
        assertThat(a.canonical().equals(b.canonical())).isEqualTo(a.sameValue(b));
    }

    @Property(seed = SEED)
    void numbersCompareAndAddAsBigDecimalsDo(@ForAll("decimals") JsonNumber a, @ForAll("decimals") JsonNumber b) {
        assertThat(Integer.signum(Comparison.compare(a, b, budget())))
                .isEqualTo(a.decimal().compareTo(b.decimal()));
        assertThat(((JsonNumber) a.canonical()).decimal()).isEqualByComparingTo(a.decimal());
        assertThat(Addition.sum(a, b, ValueLimits.DEFAULT, budget()).decimal())
                .isEqualByComparingTo(a.decimal().add(b.decimal()));
    }

    @Property(seed = SEED)
    void aGlobAgreesWithItsRegex(@ForAll("globs") String glob, @ForAll("globs") String text) {
        assertThat(new Glob(glob).matches(text, budget()))
                .isEqualTo(text.matches(glob.replace("?", ".").replace("*", ".*")));
    }

    @Provide
    Arbitrary<Json> simple() {
        return Values.simple();
    }

    @Provide
    Arbitrary<Json> simpleOrAbsent() {
        return Values.simple().injectNull(0.2);
    }

    @Provide
    Arbitrary<Json> awkward() {
        return Values.awkward();
    }

    @Provide
    Arbitrary<Json> patterns() {
        return Values.patterns();
    }

    @Provide
    Arbitrary<JsonNumber> decimals() {
        Arbitrary<Json> scaled = Combinators.combine(
                        Arbitraries.longs(), Arbitraries.integers().between(-30, 30))
                .as((digits, scale) ->
                        Json.parse(BigDecimal.valueOf(digits, scale).toString()));
        return Arbitraries.oneOf(Values.numbers(), scaled).map(JsonNumber.class::cast);
    }

    @Provide
    Arbitrary<String> globs() {
        return Arbitraries.strings().withChars("ab*?").ofMaxLength(6);
    }

    private static boolean holds(Json pattern, @Nullable Json value) {
        return Pattern.of(pattern).matches(value, budget());
    }

    private static Json not(Json pattern) {
        return JsonObject.EMPTY.with("$not", pattern);
    }

    private static Json both(String operator, Json p, Json q) {
        return JsonObject.EMPTY.with(operator, JsonArray.of(List.of(p, q)));
    }

    private static Json merge(@Nullable Json target, Json patch) {
        if (!(patch instanceof JsonObject fields)) {
            return patch;
        }
        JsonObject result = target instanceof JsonObject object ? object : JsonObject.EMPTY;
        for (String name : fields.names()) {
            result = fields.get(name) == JsonLiteral.NULL
                    ? result.without(name)
                    : result.with(name, merge(result.get(name), fields.get(name)));
        }
        return result;
    }

    private static Json fromYaml11(@Nullable Object value) {
        if (value instanceof Map<?, ?> map) {
            JsonObject.Builder fields = JsonObject.builder();
            map.forEach((name, field) -> fields.put((String) name, fromYaml11(field)));
            return fields.build();
        }
        if (value instanceof List<?> list) {
            return JsonArray.of(list.stream().map(LawsTest::fromYaml11).toList());
        }
        return value instanceof String text ? Json.of(text) : Json.parse(String.valueOf(value));
    }
}
