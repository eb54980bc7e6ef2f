package dev.logd.server.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.server.harness.Http;
import dev.logd.server.harness.Http.Reply;
import dev.logd.server.harness.LiveCopy;
import dev.logd.server.harness.Watch;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Rules, indexes and deadlines on every node, through a snapshot and changes of leader. {@code scripts/cluster-trial} runs it. */
@Timeout(600)
class RulesTrial {
    private static final String RULES = """
        {"indexes":{"email":{"fields":["/email"],"unique":true},"byTeam":{"fields":["/team","-/email"]}},
         "match":{"team":{"$gte":0}},"schema":{"required":["email"]}}\
        """;

    @TempDir
    Path root;

    private static String user(int number) {
        return "{\"path\":\"/users/%d\",\"put\":{\"email\":%d,\"team\":%d}}".formatted(number, number, number % 10);
    }

    @Test
    void aNodeThatGetsASnapshotAndThenLeadsKeepsRulesAndDeadlines() throws Exception {
        try (Nodes nodes = new Nodes(root, "--checkpoint-bytes", "1M", "--raft-log-entries", "200").startAll()) {
            Http leader = nodes.http(nodes.leader());
            Http through = nodes.http(nodes.follower());
            through.commitEach(0, 50, RulesTrial::user);
            through.put("/v1/rules/users/", RULES).expect(200);
            String lasting =
                    through.patch("/v1/docs/users/1", "{\"ttl\":\"1d\"}").string("/writes/0/expires");
            String brief = through.put("/v1/docs/users/brief?ttl=45s", "{\"email\":\"brief\",\"team\":99}")
                    .string("/writes/0/expires");
            LiveCopy copy = new LiveCopy("/users/", "{\"team\":3}", "&sort=-/email&limit=3");
            try (Watch watch = copy.connect(through)) {
                copy.step(watch, through);
            }
            assertOnEveryNode(nodes, 43, lasting);

            String restored = nodes.follower();
            nodes.emptyDisk(restored);
            leader.commitEach(50, 100, RulesTrial::user);
            for (int i = 0; i < 500; i++) {
                nodes.put(nodes.names().get(0), "/v1/docs/filler", "\"" + "x".repeat(20_000) + i + "\"");
            }
            nodes.compact(nodes.leader());
            nodes.awaitPurge(nodes.leader());
            nodes.start(restored);
            nodes.leader();
            assertThat(nodes.process(restored).errors()).contains("Installing a snapshot");
            assertOnEveryNode(nodes, 93, lasting);
            try (Watch watch = copy.connect(nodes.http(restored))) {
                assertThat(copy.step(watch, nodes.http(restored)).reset())
                        .as("a live selection whose past is gone starts again")
                        .isTrue();
            }

            nodes.makeLeader(restored);
            Instant led = Instant.now();
            assertOnEveryNode(nodes, 93, lasting);
            assertEndsOnTime(nodes, "/users/brief", Instant.parse(brief), led);
            nodes.put(restored, "/v1/docs/users/heir", "{\"email\":\"brief\",\"team\":99}");
            nodes.compare();
            nodes.compact(restored);
            nodes.stopAndCompare();
        }
    }

    @Test
    void aNewLeaderDoesNotRenewADeadline() throws Exception {
        try (Nodes nodes = new Nodes(root).startAll()) {
            String old = nodes.leader();
            Instant deadline = Instant.parse(
                    nodes.http(old).put("/v1/docs/lock?ttl=15s", "1").string("/writes/0/expires"));
            // Long enough that a renewal would show.
            Thread.sleep(5000);
            nodes.kill(old);
            nodes.leader();
            assertEndsOnTime(nodes, "/lock", deadline, Instant.now());
        }
    }

    @Test
    void aBuildWhoseLeaderIsKilledCanBeAskedForAgain() throws Exception {
        try (Nodes nodes = new Nodes(root).startAll()) {
            String old = nodes.leader();
            Http leader = nodes.http(old);
            Http other = nodes.http(nodes.follower());
            for (int from = 0; from < 10_000; from += 1000) {
                leader.commitEach(from, from + 1000, RulesTrial::user);
            }
            String lasting =
                    leader.patch("/v1/docs/users/1", "{\"ttl\":\"1d\"}").string("/writes/0/expires");
            CompletableFuture<Reply> build =
                    CompletableFuture.supplyAsync(() -> other.put("/v1/rules/users/", RULES, "Idempotency-Key", "r"));
            while (!build.isDone() && leader.get("/v1/status").at("/building") == null) {
                Thread.sleep(1);
            }
            nodes.kill(old);
            assertThat(build.join().status()).isIn(200, 500, 503);

            nodes.start(old);
            nodes.leader();
            other.put("/v1/rules/users/", RULES, "Idempotency-Key", "r").expect(200);
            assertOnEveryNode(nodes, 9993, lasting);
        }
    }

    /** A stale read shows a node's own copy. */
    private static void assertOnEveryNode(Nodes nodes, int lastOfTeamThree, String deadline) throws Exception {
        nodes.leader();
        for (Http node : nodes.all()) {
            assertThat(node.get("/v1/rules/users/").expect(200).string("/schema/required/0"))
                    .isEqualTo("email");
            Supplier<Reply> find = () -> node.post("/v1/find", """
                {"prefix":"/users/","match":{"team":3},"sort":"-/email","limit":1,"count":true,"explain":true,"stale":true}\
                """);
            Reply found = find.get().expect(200);
            nodes.await(
                    "the node has built its index",
                    () -> "byTeam".equals(find.get().string("/explain/index")));
            assertThat((Object) find.get().at("/docs")).isEqualTo(found.at("/docs"));
            assertThat(found.number("/docs/0/doc/email")).isEqualTo(lastOfTeamThree);
            assertThat(found.number("/count")).isEqualTo(lastOfTeamThree / 10 + 1);
            assertThat(node.get("/v1/docs/users/1?stale=true").header("Logd-Expires"))
                    .isEqualTo(deadline);

            assertThat(node.put("/v1/docs/users/new", "{\"email\":7,\"team\":1}")
                            .expect(409, "not_unique")
                            .string("/failures/0/holder"))
                    .isEqualTo("/users/7");
            node.put("/v1/docs/users/new", "{\"email\":\"new\",\"team\":-1}").expect(422, "rule_failed");
            node.put("/v1/docs/users/new", "{\"team\":1}").expect(422, "rule_failed");
        }
    }

    /** No node loses the document early or shows it late, and the delete follows once there is a leader. */
    private static void assertEndsOnTime(Nodes nodes, String path, Instant deadline, Instant led) throws Exception {
        long after = nodes.all().get(0).get("/v1/status").number("/historyFrom") - 1;
        for (Instant end = deadline.plusMillis(300); Instant.now().isBefore(end); Thread.sleep(5)) {
            for (Http node : nodes.all()) {
                Instant asked = Instant.now();
                Reply reply = node.get("/v1/docs" + path);
                if (reply.status() == 200) {
                    assertThat(asked).isBefore(deadline.plusMillis(1));
                    assertThat(Instant.parse(reply.header("Logd-Expires"))).isEqualTo(deadline);
                } else if (reply.status() != 503) {
                    reply.expect(404);
                    assertThat(Instant.now()).isAfterOrEqualTo(deadline);
                }
            }
        }
        for (Http node : nodes.all()) {
            node.get("/v1/docs" + path + "?stale=true").expect(404);
            nodes.await(
                    "the delete is logged",
                    () -> node.log("path=" + path, after).stream()
                            .anyMatch(commit -> commit.at("/entries/0/expired") != null));
            List<Reply> commits = node.log("path=" + path, after);
            assertThat(Instant.parse(commits.get(commits.size() - 1).string("/time")))
                    .isBetween(deadline, Collections.max(List.of(deadline, led)).plusSeconds(3));
        }
    }
}
