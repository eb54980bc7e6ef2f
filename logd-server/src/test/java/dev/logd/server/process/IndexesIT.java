package dev.logd.server.process;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.server.harness.Http;
import dev.logd.server.harness.Http.Reply;
import dev.logd.server.harness.Logd;
import dev.logd.server.harness.Together;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Indexes on more documents than may be scanned, whose build takes long enough to be seen. */
@Timeout(120)
class IndexesIT {
    private static final int RACERS = 32;
    private static final String RULES = """
            {"indexes":{"email":{"fields":["/email"],"unique":true},"byTag":{"fields":[{"each":"/tags"}]}}}""";

    private static Logd logd;
    private static Http http;

    @BeforeAll
    static void start(@TempDir Path data) throws IOException {
        logd = Logd.serve(data, "--max-scan=100");
        http = logd.http();
    }

    @AfterAll
    static void stop() {
        logd.close();
    }

    private static String numbers(int count) {
        return IntStream.range(0, count).mapToObj(Integer::toString).collect(Collectors.joining(",", "[", "]"));
    }

    @Test
    void ofThirtyTwoClientsWithOneValueOneWinsWhileTheRuleIsBeingAdded() throws Exception {
        String tags = numbers(100);
        http.commitEach(
                0, 1000, n -> "{\"path\":\"/users/%d\",\"put\":{\"email\":%d,\"tags\":%s}}".formatted(n, n, tags));
        for (int round = 0; !raceDuringBuild("round-" + round); round++) {
            http.delete("/v1/rules/users/").expect(200);
        }
    }

    /** Returns whether the race began during the build. If the build was quicker, the outcome must be the same. */
    private static boolean raceDuringBuild(String value) throws Exception {
        CountDownLatch begun = new CountDownLatch(1);
        AtomicBoolean seen = new AtomicBoolean();
        List<Reply> replies = Together.run(RACERS + 2, client -> {
            if (client < RACERS) {
                begun.await();
                return http.put("/v1/docs/users/" + value + "/" + client, "{\"email\":\"" + value + "\"}");
            }
            try {
                if (client == RACERS) {
                    return http.put("/v1/rules/users/", RULES).expect(200);
                }
                while (begun.getCount() > 0 && !seen.get()) {
                    seen.set("/users/".equals(http.get("/v1/status").string("/building/prefix")));
                }
                return null;
            } finally {
                begun.countDown();
            }
        });
        assertThat(replies.subList(0, RACERS))
                .filteredOn(reply -> reply.status() != 201)
                .hasSize(RACERS - 1)
                .allSatisfy(reply -> reply.expect(409, "not_unique"));
        assertThat(http.post("/v1/find", "{\"prefix\":\"/users/\",\"match\":{\"email\":\"" + value + "\"}}")
                        .each("/docs"))
                .hasSize(1);
        return seen.get();
    }

    @Test
    void aLongScanIsRefusedUntilThereIsAnIndex() {
        http.commitEach(0, 150, n -> "{\"path\":\"/scores/%d\",\"put\":{\"game\":1,\"points\":%d}}".formatted(n, n));
        String best = "\"prefix\":\"/scores/\",\"match\":{\"game\":1},\"sort\":[\"-/points\"],\"limit\":1";
        String take = "{\"writes\":[{" + best + ",\"delete\":true}]}";
        assertThat(http.post("/v1/find", "{" + best + "}")
                        .expect(422, "needs_index")
                        .string("/detail"))
                .contains("/game", "-/points", "--max-scan");
        http.post("/v1/commit", take).expect(422, "needs_index");
        http.post("/v1/find", "{\"prefix\":\"/scores/\",\"match\":{\"game\":2},\"count\":true}")
                .expect(422, "needs_index");
        http.post("/v1/find", "{\"prefix\":\"/scores/\",\"match\":{\"game\":2}}")
                .expect(200);

        http.put("/v1/rules/scores/", "{\"indexes\":{\"best\":{\"fields\":[\"/game\",\"-/points\"]}}}")
                .expect(200);
        assertThat(http.post("/v1/commit", take).string("/writes/0/path")).isEqualTo("/scores/149");
        Reply next = http.post("/v1/find", "{" + best + ",\"explain\":true}");
        assertThat(next.string("/docs/0/path")).isEqualTo("/scores/148");
        assertThat(next.number("/explain/examined")).isLessThan(10);
    }

    @Test
    void refusedRulesNameAtMostTwentyDocuments() {
        http.commitEach(0, 50, n -> "{\"path\":\"/twins/%d\",\"put\":{\"email\":%d}}".formatted(n, n / 2));
        assertThat(http.put("/v1/rules/twins/", RULES).expect(409, "not_unique").each("/failures"))
                .hasSize(20);
        assertThat(http.put("/v1/rules/twins/", "{\"match\":1}")
                        .expect(422, "rule_failed")
                        .each("/failures"))
                .hasSize(20);
    }

    @Test
    void theIndexesOfAPrefixAndTheValuesUnderAnEachAreBounded() {
        String tooMany = IntStream.range(0, 33)
                .mapToObj(n -> "\"i%d\":{\"fields\":[\"/f%d\"]}".formatted(n, n))
                .collect(Collectors.joining(",", "{\"indexes\":{", "}}"));
        assertThat(http.put("/v1/rules/tagged/", tooMany)
                        .expect(400, "invalid_rules")
                        .text())
                .contains("32");
        http.put("/v1/rules/tagged/", RULES).expect(200);
        http.put("/v1/docs/tagged/a", "{\"tags\":" + numbers(1000) + "}").expect(201);
        http.put("/v1/docs/tagged/a", "{\"tags\":" + numbers(1001) + "}").expect(422, "rule_failed");
    }
}
