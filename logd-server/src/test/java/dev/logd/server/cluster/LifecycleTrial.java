package dev.logd.server.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.server.harness.Certificate;
import dev.logd.server.harness.Http;
import dev.logd.server.harness.Logd;
import dev.logd.server.harness.Together;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Starting a cluster, changing it, and bringing nodes up to date. {@code scripts/cluster-trial} runs it. */
class LifecycleTrial {
    private static final String[] JSON = {"Content-Type", "application/json"};

    @TempDir
    Path root;

    @Test
    void aSingleNodesDataBecomesAClusterWhoseMembersChange() throws Exception {
        try (Nodes nodes = new Nodes(root)) {
            Http.Reply first;
            try (Logd alone = Logd.serve(nodes.data("node-b"))) {
                first = alone.http()
                        .put("/v1/docs/old", "{\"n\":1.50}", "Idempotency-Key", "before")
                        .expect(201);
            }
            nodes.startAll();
            Http follower = nodes.http(nodes.follower());
            assertThat(follower.put("/v1/docs/old", "{\"n\":1.50}", "Idempotency-Key", "before")
                            .expect(201)
                            .text())
                    .isEqualTo(first.text());

            String address = nodes.declare("node-d");
            Instant asked = Instant.now();
            assertThat(follower.put("/v1/cluster/members/node-d", "{\"address\":\"" + address + "\"}")
                            .expect(400)
                            .text())
                    .contains("have not changed", "no node answers");
            assertThat(Instant.now()).isBefore(asked.plusSeconds(15));
            nodes.start("node-d", "--join");
            assertThat(follower.put("/v1/cluster/members/node-e", "{\"address\":\"" + address + "\"}")
                            .expect(400)
                            .text())
                    .contains("name is node-d");
            assertThat(follower.get("/v1/status").each("/cluster/members")).hasSize(3);
            assertThat(follower.put("/v1/cluster/members/node-d", "{\"address\":\"" + address + "\"}")
                            .expect(200)
                            .string("/members/3/name"))
                    .isEqualTo("node-d");
            String retired = nodes.leader();
            assertThat(nodes.http("node-d")
                            .delete("/v1/cluster/members/" + retired)
                            .expect(200)
                            .text())
                    .doesNotContain(retired);
            nodes.kill(retired);
            nodes.leader();

            nodes.http("node-d").put("/v1/docs/new", "2").expect(201);
            assertThat(nodes.all())
                    .allMatch(node -> node.get("/v1/docs/old").text().equals("{\"n\":1.50}"));
            nodes.stopAndCompare();
            assertThat(Logd.run(
                                    "serve",
                                    "--port",
                                    "0",
                                    "--data",
                                    nodes.data("node-d").toString())
                            .err())
                    .contains("belongs to a cluster");
        }
    }

    @Test
    void dataThatTheClusterDidNotStartFromIsNeitherServedNorOverwritten() throws Exception {
        try (Nodes nodes = new Nodes(root).startAll()) {
            nodes.put("node-a", "/v1/docs/theirs", "2");
            nodes.emptyDisk("node-c");
            try (Logd alone = Logd.serve(nodes.data("node-c"))) {
                alone.http().put("/v1/docs/mine", "1").expect(201);
            }

            Logd refused = nodes.start("node-c");
            nodes.await("it says why", () -> refused.errors().contains("have started without the data"));
            refused.http().get("/v1/docs/mine").expect(503);
            refused.http().get("/v1/docs/mine?stale=true").expect(503);
            assertThat(nodes.data("node-c").resolve("paths/mine.diff"))
                    .content()
                    .contains("\"value\":1");
            nodes.kill("node-c");
            nodes.http(nodes.leader()).get("/v1/docs/theirs").expect(200);
        }
    }

    @Test
    void idsProducersAndWatchesOutliveAFailoverAndOpenTransactionsDoNot() throws Exception {
        try (Nodes nodes = new Nodes(root).startAll()) {
            String leader = nodes.leader();
            Http old = nodes.http(leader);
            Http other = nodes.http(nodes.follower());
            String[] produce = {
                "Content-Type", "application/json", "Producer-Id", "p", "Producer-Epoch", "0", "Producer-Seq", "0"
            };
            Http.Reply first = other.patch("/v1/docs/a", "{\"patch\":{\"n\":{\"$inc\":1}},\"id\":\"once\"}")
                    .expect(200);
            other.put("/v1/stream/s", "", JSON).expect(201);
            other.post("/v1/stream/s", "1", produce).expect(200);
            other.put("/v1/stream/brief", "", "Stream-TTL", "1").expect(201);
            long seen = old.get("/v1/log").number("/next");
            String tx = other.post("/v1/tx", "").string("/id");
            other.put("/v1/docs/staged?tx=" + tx, "1").expect(202);

            nodes.kill(leader);
            Http next = nodes.http(nodes.follower());

            assertThat(next.patch("/v1/docs/a", "{\"patch\":{\"n\":{\"$inc\":1}},\"id\":\"once\"}")
                            .text())
                    .isEqualTo(first.text());
            next.post("/v1/stream/s", "1", produce).expect(204);
            next.post("/v1/tx/" + tx + "/commit", "").expect(404, "tx_unknown");
            next.get("/v1/docs/staged").expect(404);
            nodes.await(
                    "the stream expires",
                    () -> next.send("HEAD", "/v1/stream/brief", new byte[0]).status() == 404);
            assertThat(next.get("/v1/log?wait=30&after=" + seen).string("/commits/0/entries/0/stream"))
                    .isEqualTo("/brief");
            assertThat(next.get("/metrics").text())
                    .contains("logd_cluster_leader 0", "logd_cluster_has_leader 1", "logd_cluster_lag_entries");

            nodes.start(leader);
            nodes.leader();
            next.delete("/v1/docs/a").expect(200);
            assertThat(Logd.run("compact", "--url", next.url().toString(), "--before", "" + (seen + 3))
                            .exit())
                    .isZero();
            nodes.await(
                    "every node has compacted",
                    () -> Nodes.THREE.stream()
                            .allMatch(name -> startsWith(nodes.data(name).resolve("paths/a.diff"), "{\"resumes\"")));
            assertThat(Logd.run(
                                    "backup",
                                    "--url",
                                    next.url().toString(),
                                    root.resolve("backup").toString())
                            .exit())
                    .isZero();
            try (Logd restored = Logd.serve(root.resolve("backup"))) {
                assertThat(restored.http().get("/v1/stream/s").text()).isEqualTo("[1]");
            }
            nodes.stopAndCompare();
        }
    }

    @Test
    void onlyNodesWithACertificateOfTheAuthorityReplicate() throws Exception {
        Certificate ours = Certificate.create(root.resolve("ours"));
        Certificate foreign = Certificate.create(root.resolve("foreign"));
        Function<Certificate, String[]> as =
                own -> new String[] {"--cluster-cert", own.file(), "--cluster-key", own.keyFile()};
        try (Nodes nodes = new Nodes(root, "--cluster-ca", ours.file())) {
            Together.run(3, number -> nodes.start(Nodes.THREE.get(number), as.apply(ours)));
            nodes.leader();
            nodes.emptyDisk("node-c");
            nodes.put(nodes.follower(), "/v1/docs/secret", "1");

            Http stranger = nodes.start("node-c", as.apply(foreign)).http();
            stranger.put("/v1/docs/intruder", "1").expect(503);
            stranger.get("/v1/docs/secret?stale=true").expect(404);

            nodes.kill("node-c");
            nodes.start("node-c", as.apply(ours));
            nodes.stopAndCompare();
        }
    }

    @Test
    void aLeaderWhoseCheckpointsFailHandsOverAndTheClientFindsAnotherNode() throws Exception {
        try (Nodes nodes = new Nodes(root).startAll()) {
            String failing = nodes.leader();
            Path obstacle = Files.createDirectories(nodes.data(failing).resolve("paths/n.diff"));
            String[] addresses = Stream.concat(Stream.of(nodes.http(failing)), nodes.all().stream())
                    .map(node -> node.url().toString())
                    .distinct()
                    .toArray(String[]::new);
            var client = dev.logd.client.Logd.connect(addresses);
            client.put("/n", 1);
            nodes.await(
                    "another node leads",
                    () -> nodes.all().stream()
                            .map(node -> node.get("/v1/status").string("/cluster/leader"))
                            .allMatch(leader -> leader != null && !leader.equals(failing)));
            String log = nodes.process(failing).errors();
            assertThat(log.substring(log.indexOf("Giving up the lead"))).doesNotContain("The leader is " + failing);

            nodes.kill(failing);
            assertThat(client.put("/n", 2).commit()).isEqualTo(2);
            Files.delete(obstacle);
            nodes.start(failing);
            nodes.stopAndCompare();
        }
    }

    @Test
    void aNodeThatWasAwayGetsTheIdsAndAHeldBackCompactionWithItsSnapshot() throws Exception {
        try (Nodes nodes = new Nodes(root, "--dedup-capacity", "10", "--retry-window", "24h", "--raft-log-entries", "4")
                .startAll()) {
            String away = nodes.follower();
            nodes.kill(away);
            Http leader = nodes.http(nodes.leader());
            String once = "{\"patch\":{\"n\":{\"$inc\":1}},\"id\":\"once\"}";
            nodes.put(nodes.leader(), "/v1/docs/first", "1");
            leader.post("/v1/tx", "").expect(201);
            leader.patch("/v1/docs/a", once).expect(200);
            leader.post("/v1/compact?before=3", "").expect(200);
            for (int i = 0; i < 30; i++) {
                nodes.put(
                        nodes.leader(),
                        "/v1/docs/large",
                        "\"" + String.valueOf(10 + i).repeat(200_000) + "\"");
            }
            nodes.awaitPurge(nodes.leader());

            nodes.start(away);
            nodes.makeLeader(away);

            assertThat(nodes.process(away).errors()).contains("Installing a snapshot");
            nodes.await(
                    "it has compacted", () -> nodes.http(away).get("/v1/status").number("/historyFrom") == 3);
            nodes.http(away).patch("/v1/docs/a", once).expect(410, "compacted");
            assertThat(nodes.http(away).get("/v1/docs/a").number("/n")).isOne();
            nodes.stopAndCompare();
        }
    }

    @Test
    void aLeaderThatWasCutOffWhileWritingLearnsOfANewMember() throws Exception {
        try (Nodes nodes = new Nodes(root).startAll()) {
            String deposed = nodes.leader();
            Http other = nodes.http(nodes.follower());
            String address = "{\"address\":\"" + nodes.declare("node-d") + "\"}";
            nodes.isolate(deposed);
            nodes.http(deposed).put("/v1/docs/lost", "1").expect(500, "outcome_unknown");
            nodes.start("node-d", "--join");
            nodes.await(
                    "a node is added",
                    () -> other.put("/v1/cluster/members/node-d", address).status() == 200);

            nodes.isolate(null);

            assertThat(nodes.leader()).isNotEqualTo(deposed);
            assertThat(nodes.http(deposed).get("/v1/status").each("/cluster/members"))
                    .hasSize(4);
            assertThat(nodes.http(deposed).get("/metrics").text()).contains("logd_cluster_leader 0");
            nodes.http(deposed).get("/v1/docs/lost").expect(404);
            nodes.http(deposed).put("/v1/docs/passed", "1").expect(201);
            nodes.stopAndCompare();
        }
    }

    private static boolean startsWith(Path file, String text) {
        try {
            return Files.readString(file).startsWith(text);
        } catch (IOException notYet) {
            return false;
        }
    }

    @Test
    void theLargestWriteReplicatesAndNodesThatLagOrLoseTheirDiskGetASnapshot() throws Exception {
        try (Nodes nodes = new Nodes(root, "--raft-log-entries", "4").startAll()) {
            String lagging = nodes.follower();
            String leader = nodes.leader();
            String largest = "\"" + "x".repeat((16 << 20) - 2) + "\"";
            nodes.put(lagging, "/v1/docs/large/0", largest);
            nodes.kill(lagging);
            Nodes.tearLog(nodes.data(lagging));
            nodes.put(leader, "/v1/docs/large/1", largest);
            nodes.put(leader, "/v1/docs/large/2", "\"" + "y".repeat(6 << 20) + "\"");
            nodes.awaitPurge(nodes.leader());

            nodes.start(lagging);
            nodes.leader();
            assertThat(nodes.process(lagging).errors()).contains("Installing a snapshot");
            assertThat(nodes.http(lagging).get("/v1/docs/large/1?stale=true").bytes())
                    .hasSize(16 << 20);

            nodes.kill(lagging);
            Files.move(nodes.data(lagging), root.resolve("lost"));
            nodes.put(leader, "/v1/docs/meanwhile", "1");
            nodes.start(lagging);
            nodes.leader();
            assertThat(nodes.http(lagging).get("/v1/docs/meanwhile?stale=true").text())
                    .isEqualTo("1");
            nodes.stopAndCompare();
        }
    }
}
