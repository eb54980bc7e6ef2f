package dev.logd.server.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.logd.client.Commit;
import dev.logd.client.ConflictException;
import dev.logd.client.Document;
import dev.logd.client.Failure;
import dev.logd.client.JsonStream;
import dev.logd.client.Log;
import dev.logd.client.Patch;
import dev.logd.client.Pattern;
import dev.logd.client.Query;
import dev.logd.client.Receipt;
import dev.logd.client.Transaction;
import dev.logd.client.Unless;
import dev.logd.client.Write;
import dev.logd.match.Json;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.util.RawValue;

class ClientIT extends WithDaemon {
    @Test
    void readsAndWritesRecordsAndTheirPast() {
        String path = "/odd/a b+c;d%2F?#é😀";
        Receipt first = logd.put(path, new Account("active", 100));
        Receipt second = logd.commit(
                Write.patch(path, Patch.create().inc("balance", -30)).returningDocs());
        logd.delete(path);

        assertThat(second.writes().get(0).doc().orElseThrow().get("balance").asInt())
                .isEqualTo(70);
        assertThat(logd.get(path, first.commit()).as(Account.class)).isEqualTo(new Account("active", 100));
        assertThat(logd.get(path, Instant.EPOCH).seq()).isZero();
        assertThat(logd.get(path).exists()).isFalse();
        assertThat(logd.get(path).seq()).isGreaterThan(second.commit());
        assertThat(codeOf(() -> logd.get(path).json())).isEqualTo("not_found");
        assertThat(logd.list("/odd/").at(first.commit()))
                .extracting(Document::path)
                .containsExactly(path);
    }

    @ParameterizedTest
    @ValueSource(strings = {"relative", "/prefix/", "/a/../b", "/a//b", "/tab\t", "/\ud800"})
    void refusesBadPaths(String path) {
        assertThat(codeOf(() -> logd.get(path))).isEqualTo("invalid_path");
        assertThat(codeOf(() -> logd.put(path, 1))).isEqualTo("invalid_path");
    }

    @Test
    void keepsWhateverTheDaemonHolds() {
        String exact = "{\"z\":600.00,\"a\":9007199254740993,\"\\ud800\":\"\\udc00 \\\\ud800 ]\\\",\",\"n\":"
                + "9".repeat(1000) + ",\"" + "k".repeat(60_000) + "\":null}";
        logd.put("/exact/tree", new RawValue(exact));
        logd.put("/exact/tree", logd.get("/exact/tree").json());
        logd.put("/exact/spelled", new RawValue("[1e3,-0,0.00000010]"));

        assertThat(logd.list("/exact/").stream().map(Document::text))
                .containsExactly(
                        "[1e3,-0,0.00000010]", http.get("/v1/docs/exact/tree").text());
        assertThat(Json.parse(logd.get("/exact/tree").text())).isEqualTo(Json.parse(exact));
    }

    @Test
    void refusesValuesThatWouldBeMangled() {
        logd.put("/mangled", new RawValue("{\"status\":\"x\",\"balance\":10.5}"));

        assertThatThrownBy(() -> logd.get("/mangled").as(Account.class)).hasMessageContaining("/mangled does not fit");
        assertThatThrownBy(() -> logd.put("/mangled", Patch.create())).isInstanceOf(IllegalArgumentException.class);
    }

    @Test
    void aFalseConditionCarriesItsFailuresAndTheCurrentEtag() {
        logd.put("/poor", new Account("active", 10));
        String stale = logd.get("/poor").etag().orElseThrow();
        logd.put("/poor", new Account("active", 20), stale);

        ConflictException conflict = conflict(() -> logd.commit(Write.delete("/poor")
                .ifMatches(Pattern.where("status", "active").and("balance", Pattern.gte(30)))));

        Failure failure = conflict.failures().get(0);
        assertThat(conflict.code()).isEqualTo("match_failed");
        assertThat(failure.pointer()).contains("/balance");
        assertThat(failure.actual().orElseThrow().asInt()).isEqualTo(20);
        assertThat(conflict.etag()).isEqualTo(logd.get("/poor").etag());
        assertThat(conflict(() -> logd.put("/poor", 0, stale)).etag()).isEqualTo(conflict.etag());
        conflict(() -> logd.commit(Write.delete("/poor").ifMatches(Pattern.parse("null"))));
    }

    @Test
    void theDaemonUnderstandsEveryBuilder() {
        logd.put(
                "/built",
                new RawValue("{\"$ref\":\"abc\",\"n\":2,\"old\":1,\"l\":[1,2],\"m\":[{\"k\":1}],\"o\":{\"a\":1}}"));
        Pattern all = Pattern.where("$ref", Pattern.allOf(Pattern.glob("a*"), Pattern.regex("b"), Pattern.size(3)))
                .and("n", Pattern.gt(1))
                .and("n", Pattern.allOf(Pattern.lt(3), Pattern.lte(2), Pattern.ne(5), Pattern.type("integer")))
                .and("l", Pattern.allOf(Pattern.every(Pattern.in(List.of(1, 2))), Pattern.some(2)))
                .and("m", Pattern.allOf(Pattern.subtree(Pattern.eq(1)), Pattern.jsonPath("$[0].k")))
                .and("o", Map.of("a", 1))
                .and("o", Pattern.keys(Pattern.some("a")))
                .and("none", Pattern.anyOf(Pattern.exists(), Pattern.not(Pattern.not(Pattern.absent()))));
        Patch patch = Patch.create()
                .set("$ref", null)
                .inc("n", new BigDecimal("0.50"))
                .remove("old")
                .pull("l", 1)
                .update("m", Pattern.where("k", 1), Patch.create().inc("k", 1))
                .merge("o", Patch.create().push("b", List.of(1)));

        logd.commit(
                Write.patch("/built", patch).ifMatches(all),
                Write.jsonPatch("/built", List.of(Map.of("op", "remove", "path", "/o/a"))));

        assertThat(logd.get("/built").text())
                .isEqualTo("{\"$ref\":null,\"n\":2.50,\"l\":[2],\"m\":[{\"k\":2}],\"o\":{\"b\":[[1]]}}");
    }

    @Test
    void anIdMakesASecondCallAReplay() {
        Write write = Write.patch("/once", Patch.create().inc("n", 1)).withId("once");

        assertThat(logd.commit(write).replayed()).isFalse();
        assertThat(logd.commit(write).replayed()).isTrue();
    }

    @Test
    void aListingStaysAtOneCommitOverItsPages() {
        logd.commit(
                IntStream.range(1000, 2100)
                        .mapToObj(n -> Write.put("/many/" + n, n))
                        .toList(),
                List.of());
        List<Integer> seen = new ArrayList<>();

        for (Document doc : logd.list("/many/").matching(Pattern.gte(1001))) {
            if (seen.isEmpty()) {
                logd.delete("/many/2099");
            }
            seen.add(doc.as(Integer.class));
        }

        assertThat(seen).isEqualTo(IntStream.range(1001, 2100).boxed().toList());
    }

    @Test
    void theLogPagesBothWays() {
        List<Long> counts = IntStream.range(0, 105)
                .mapToObj(
                        n -> logd.commit(Write.append("/paged", n).withType("N").withTags("a b+c"))
                                .commit())
                .toList();
        Log log =
                logd.log(Query.stream("/paged").withTypes("N").withTags("a b+c").or(Query.path("/never")));

        assertThat(log.stream().map(Commit::count)).isEqualTo(counts);
        assertThat(log.after(counts.get(0)).until(counts.get(103)).newestFirst().stream()
                        .map(commit ->
                                commit.entries().get(0).data(Integer.class).orElseThrow()))
                .isEqualTo(IntStream.range(0, 103).mapToObj(n -> 103 - n).toList());
        assertThat(conflict(() ->
                                logd.commit(List.of(Write.put("/unique", 1)), List.of(Unless.any(Query.tags("a b+c")))))
                        .code())
                .isEqualTo("query_matched");
    }

    @Test
    void aTransactionCommitsAllOrAbortsOnClose() {
        String abandoned;
        try (Transaction tx = logd.begin(Duration.ofMinutes(1))) {
            tx.stage(Write.put("/tx/abandoned", 1));
            abandoned = tx.id();
        }
        try (Transaction tx = logd.begin()) {
            tx.stage(Write.put("/tx/a", 1));
            try (Transaction other = logd.join(tx.id())) {
                other.stage(Write.put("/tx/b", 2));
            }
            assertThat(tx.list("/tx/")).hasSize(2);
            assertThat(tx.log(Query.prefix("/tx/"))).isEmpty();
            assertThat(logd.list("/tx/")).isEmpty();
            assertThat(tx.commit().commit()).isEqualTo(tx.commit().commit());
        }
        try (Transaction tx = logd.begin()) {
            tx.stage(Write.put("/tx/c", tx.get("/tx/a").json()));
            logd.put("/tx/a", 3);
            assertThat(conflict(tx::commit).code()).isEqualTo("read_conflict");
        }

        assertThat(logd.list("/tx/")).extracting(Document::path).containsExactly("/tx/a", "/tx/b");
        assertThat(http.get("/v1/tx/" + abandoned).string("/status")).isEqualTo("aborted");
        assertThat(codeOf(() -> logd.join("0".repeat(32)).get("/tx/a"))).isEqualTo("tx_unknown");
    }

    @Test
    void aStaleAppendCarriesTheTail() {
        JsonStream stream = logd.stream("/guarded");
        assertThat(codeOf(stream::tail)).isEqualTo("not_found");
        String empty = stream.create();
        String tail = stream.append(List.of(1, 2), empty);

        assertThat(conflict(() -> stream.append("late", empty)).offset()).contains(tail);
        JsonStream.Chunk chunk = stream.read(JsonStream.START);
        assertThat(chunk.messages(JsonNode.class))
                .extracting(JsonNode::toString)
                .containsExactly("[1,2]");
        assertThat(List.of(chunk.next(), stream.tail(), stream.create())).containsOnly(tail);
        assertThat(chunk.upToDate()).isTrue();
    }

    @Test
    void readsTheEntriesOfOtherStreams() {
        http.put("/v1/stream/bytes", "", "Content-Type", "text/plain").expect(201);
        http.post("/v1/stream/bytes", "hi", "Content-Type", "text/plain", "Stream-Closed", "true")
                .expect(204);
        http.delete("/v1/stream/bytes").expect(204);

        List<Commit.Entry> entries = logd.log(Query.stream("/bytes")).stream()
                .flatMap(commit -> commit.entries().stream())
                .toList();

        assertThat(entries).extracting(Commit.Entry::closed).containsExactly(false, true, false);
        assertThat(entries).extracting(Commit.Entry::deleted).containsExactly(false, false, true);
        assertThat(entries.get(1).bytes().orElseThrow()).asString(UTF_8).isEqualTo("hi");
    }

    @Test
    void aWarningIsLoggedOnce() {
        List<String> logged = new ArrayList<>();
        CLIENT_LOG.setFilter(entry -> !logged.add(entry.getLevel() + " " + entry.getMessage()));
        try {
            logd.patch("/warned/a", Patch.parse("{\"$set\": 1}"));
            logd.patch("/warned/b", Patch.parse("{\"$set\": 2}"));
            logd.patch("/warned/c", Patch.create().pull("list", List.of("a")));
        } finally {
            CLIENT_LOG.setFilter(null);
        }
        assertThat(logged).singleElement().asString().startsWith("WARNING").contains("$set at the root");
    }
}
