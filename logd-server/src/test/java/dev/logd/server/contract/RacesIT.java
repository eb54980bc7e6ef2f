package dev.logd.server.contract;

import static java.util.stream.Collectors.counting;
import static java.util.stream.Collectors.groupingBy;
import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.server.harness.Http;
import dev.logd.server.harness.Http.Reply;
import dev.logd.server.harness.Together;
import dev.logd.server.harness.Watch;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;

class RacesIT {
    private static final String[] AS_JSON = {"Content-Type", "application/json"};
    private static final String UNIQUE = """
            {"indexes":{"email":{"fields":["/email"],"unique":true}}}""";

    private final Http http = Contract.http();
    private final String path = Contract.fresh();
    private final String doc = "/v1/docs" + path;

    @RepeatedTest(3)
    void ofSixteenClaimsToALeaseOneWins() throws Exception {
        List<Reply> claims = Together.run(16, client -> http.patch(doc, """
                {"match":{"owner":null},"patch":{"owner":%d}}""".formatted(client)));
        assertThat(statuses(claims)).isEqualTo(Map.of(200, 1L, 409, 15L));
        long owner = http.get(doc).number("/owner");
        claims.get((int) owner).expect(200);
        claims.stream()
                .filter(claim -> claim.status() == 409)
                .forEach(claim -> assertThat(claim.number("/failures/0/actual")).isEqualTo(owner));
    }

    @Test
    void ofThirtyTwoClientsWithOneUniqueValueOneWins() throws Exception {
        http.put("/v1/rules" + path + "/", UNIQUE).expect(200);
        List<Reply> puts = Together.run(32, client -> http.put(doc + "/" + client, "{\"email\":\"x\"}"));
        assertThat(statuses(puts)).isEqualTo(Map.of(201, 1L, 409, 31L));
        String winner = http.get(doc + "/").string("/docs/0/path");
        assertThat(puts)
                .filteredOn(put -> put.status() == 409)
                .extracting(put -> put.string("/failures/0/holder"))
                .containsOnly(winner);
    }

    @RepeatedTest(5)
    void aUniqueIndexThatRacesWithDuplicatesIsRefusedOrHolds() throws Exception {
        http.put(doc + "/first", "{\"email\":\"x\"}").expect(201);
        List<Reply> replies = Together.run(
                2,
                client -> client == 0
                        ? http.put("/v1/rules" + path + "/", UNIQUE)
                        : http.put(doc + "/second", "{\"email\":\"x\"}"));
        assertThat(replies).extracting(Reply::status).isIn(List.of(200, 409), List.of(409, 201));
    }

    @Test
    void claimsAreNeverRefusedWhileAJobIsReadyAndNeverShareOne() throws Exception {
        http.put("/v1/rules" + path + "/", "{\"indexes\":{\"ready\":{\"fields\":[\"/ready\",\"/n\"]}}}")
                .expect(200);
        long start = http.commitEach(0, 160, n -> """
                {"path":"%s/%d","put":{"ready":true,"n":%d}}""".formatted(path, n, n)).number("/commit");
        String claim = """
                {"match":{"ready":true},"sort":["/n"],"limit":1,"patch":{"ready":false}}""";
        Together.run(16, client -> {
            for (int i = 0; i < 10; i++) {
                http.patch(doc + "/", claim).expect(200);
            }
            return client;
        });
        http.patch(doc + "/", claim).expect(409, "count_mismatch");
        assertThat(http.log("prefix=" + path + "/", start))
                .extracting(commit -> commit.string("/entries/0/path"))
                .isEqualTo(IntStream.range(0, 160).mapToObj(n -> path + "/" + n).toList());
    }

    @RepeatedTest(3)
    void noPhantomGetsPastACount() throws Exception {
        List<Reply> bookings = Together.run(16, client -> http.post("/v1/commit", """
                {"writes":[{"prefix":"%s/","match":{"room":1},"count":{"$lt":3}},{"path":"%s/%d","put":{"room":1}}]}""".formatted(path, path, client)));
        assertThat(statuses(bookings)).isEqualTo(Map.of(200, 3L, 409, 13L));
    }

    @Test
    void incrementsUnderAConditionThatStaysTrueAreNeverRefused() throws Exception {
        long before = http.put(doc, "{\"n\":0}").number("/commit");
        Together.run(16, client -> {
            for (int i = 0; i < 20; i++) {
                http.patch(doc, "{\"match\":{\"n\":{\"$gte\":0}},\"patch\":{\"n\":{\"$inc\":1}}}")
                        .expect(200);
            }
            return client;
        });
        assertThat(http.get(doc).number("/n")).isEqualTo(320);
        assertThat(http.newest()).isEqualTo(before + 320);
    }

    @RepeatedTest(3)
    void twoWithdrawalsCannotOverdrawInOneCommitOrInTwo() throws Exception {
        http.put(doc, "{\"balance\":100}");
        String withdrawal = """
                {"path":"%s","match":{"balance":{"$gte":60}},"patch":{"balance":{"$inc":-60}}}""".formatted(path);
        http.post("/v1/commit", "{\"writes\":[%s,%s]}".formatted(withdrawal, withdrawal))
                .expect(409, "match_failed");
        assertThat(statuses(Together.run(2, client -> http.patch(doc, withdrawal))))
                .isEqualTo(Map.of(200, 1L, 409, 1L));
        assertThat(http.get(doc).number("/balance")).isEqualTo(40);
    }

    @Test
    void tenOfThirtyTwoGetASeatAndOtherCoursesNeverConflict() throws Exception {
        long start = http.newest();
        List<Boolean> seated = Together.run(40, client -> {
            String course = client < 32 ? path : path + "-" + client;
            while (true) {
                Reply taken =
                        http.get("/v1/log?tag=" + course + "&after=" + start).expect(200);
                if (taken.each("/commits").size() >= 10) {
                    return false;
                }
                Reply enrolment =
                        http.post("/v1/commit", """
                        {"writes":[{"stream":"%s","append":%d,"type":"Enrolled","tags":["%s"]}],
                         "unless":[{"query":[{"tags":["%s"]}],"after":%d}]}""".formatted(path, client, course, course, taken.number("/next")));
                if (enrolment.status() == 200) {
                    return true;
                }
                enrolment.expect(409, "query_matched");
                assertThat(course).isEqualTo(path);
            }
        });
        assertThat(seated.subList(0, 32)).filteredOn(got -> got).hasSize(10);
        assertThat(seated.subList(32, 40)).containsOnly(true);
        assertThat(http.log("tag=" + path, start)).hasSize(10);
    }

    @RepeatedTest(3)
    void twelveCopiesOfARequestMakeOneCommitAndOneEvent() throws Exception {
        try (Watch watch = new Watch(http, "/v1/log?path=" + path + "&after=" + http.newest())) {
            List<Reply> copies = Together.run(
                    12,
                    client -> http.put(doc, "1", "If-None-Match", "*", "Idempotency-Key", path)
                            .expect(201));
            assertThat(copies)
                    .extracting(Reply::text)
                    .containsOnly(copies.get(0).text());
            assertThat(copies)
                    .filteredOn(copy -> copy.header("Idempotent-Replayed") == null)
                    .hasSize(1);
            long first = copies.get(0).number("/commit");
            assertThat(http.put(doc, "2").number("/commit")).isEqualTo(first + 1);
            assertThat(watch.nextData().count()).isEqualTo(first);
            assertThat(watch.nextData().count()).isEqualTo(first + 1);
        }
    }

    @Test
    void copiesOfAStagedWriteAndOfItsCommitTakeEffectOnce() throws Exception {
        String tx = http.begin();
        List<String> staged = Together.run(
                12,
                client -> http.patch(doc + "?tx=" + tx, """
                {"patch":{"n":{"$inc":1}},"id":"%s"}""".formatted(path))
                        .expect(202)
                        .text());
        List<String> receipts = Together.run(
                12,
                client -> http.post("/v1/tx/" + tx + "/commit", "").expect(200).text());
        assertThat(staged).containsOnly(staged.get(0));
        assertThat(receipts).containsOnly(receipts.get(0));
        assertThat(http.get(doc).number("/n")).isEqualTo(1);
    }

    @Test
    void severalClientsStageIntoOneTransaction() throws Exception {
        String tx = http.begin();
        assertThat(Together.run(
                        16,
                        client -> http.put(doc + "/" + client + "?tx=" + tx, "1")
                                .expect(202)
                                .number("/txSeq")))
                .doesNotHaveDuplicates();
        assertThat(http.post("/v1/tx/" + tx + "/commit", "").expect(200).each("/writes"))
                .hasSize(16);
    }

    @Test
    void transactionsThatReadAndThenWriteLoseNoUpdate() throws Exception {
        http.put(doc, "0");
        Together.run(8, client -> {
            while (true) {
                String tx = http.begin();
                http.put(
                                doc + "?tx=" + tx,
                                Long.toString(http.get(doc + "?tx=" + tx).number("") + 1))
                        .expect(202);
                Reply outcome = http.post("/v1/tx/" + tx + "/commit", "");
                if (outcome.status() == 200) {
                    return client;
                }
                outcome.expect(409, "read_conflict");
            }
        });
        assertThat(http.get(doc).number("")).isEqualTo(8);
    }

    @RepeatedTest(3)
    void ofSixteenAppendersAtOneTailOneWins() throws Exception {
        String stream = "/v1/stream" + path;
        http.put(stream, "", AS_JSON).expect(201);
        String tail = http.send("HEAD", stream, new byte[0]).header("ETag");
        List<Reply> appends = Together.run(
                16, client -> http.post(stream, Integer.toString(client), AS_JSON[0], AS_JSON[1], "If-Match", tail));
        assertThat(statuses(appends)).isEqualTo(Map.of(204, 1L, 412, 15L));
        List<Reply> messages = http.get(stream).each("");
        assertThat(messages).hasSize(1);
        Reply winner = appends.get((int) messages.get(0).number("")).expect(204);
        assertThat(appends).extracting(append -> append.header("ETag")).containsOnly(winner.header("ETag"));
    }

    private static Map<Integer, Long> statuses(List<Reply> replies) {
        return replies.stream().collect(groupingBy(Reply::status, counting()));
    }
}
