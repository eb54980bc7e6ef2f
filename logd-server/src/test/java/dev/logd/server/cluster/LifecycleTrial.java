package dev.logd.server.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.logd.server.harness.Certificate;
import dev.logd.server.harness.Http;
import dev.logd.server.harness.Logd;
import dev.logd.server.harness.Together;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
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
            nodes.start("node-b");
            nodes.start("node-a");
            nodes.start("node-c");
            Http follower = nodes.http(nodes.follower());
            assertThat(follower.put("/v1/docs/old", "{\"n\":1.50}", "Idempotency-Key", "before")
                            .expect(201)
                            .text())
                    .isEqualTo(first.text());

            String address = nodes.declare("node-d");
            nodes.start("node-d", "--join");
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
        try (Nodes nodes = new Nodes(root)) {
            try (Logd alone = Logd.serve(nodes.data("node-c"))) {
                alone.http().put("/v1/docs/mine", "1").expect(201);
            }
            Together.run(2, number -> nodes.start(Nodes.THREE.get(number)));
            nodes.http(nodes.leader()).put("/v1/docs/theirs", "2").expect(201);

            assertThatThrownBy(() -> nodes.start("node-c")).hasMessageContaining("have started without the data");
            assertThat(nodes.data("node-c").resolve("paths/mine.diff"))
                    .content()
                    .contains("\"value\":1");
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
            Together.run(2, number -> nodes.start(Nodes.THREE.get(number), as.apply(ours)));
            putSurely(nodes, nodes.http(nodes.follower()), "/v1/docs/secret", "1");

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
            nodes.await("another node leads", () -> !nodes.leader().equals(failing));
            String log = nodes.process(failing).errors();
            assertThat(log.substring(log.indexOf("Giving up the lead"))).doesNotContain("The leader is " + failing);

            nodes.kill(failing);
            assertThat(client.put("/n", 2).commit()).isEqualTo(2);
            Files.delete(obstacle);
            nodes.start(failing);
            nodes.stopAndCompare();
        }
    }

    /** Adds the start of an entry, as a crash in the middle of a write leaves it. */
    private static void tearLog(Path data) throws IOException {
        try (Stream<Path> files = Files.walk(data.resolve("raft"))) {
            for (Path open : files.filter(file -> file.toString().contains("log_inprogress"))
                    .toList()) {
                byte[] bytes = Files.readAllBytes(open);
                int end = bytes.length;
                while (end > 0 && bytes[end - 1] == 0) {
                    end--;
                }
                Arrays.fill(bytes, end, Math.min(bytes.length, end + 20), (byte) 100);
                Files.write(open, bytes);
            }
        }
    }

    /** On a busy machine the leader may change at any time. */
    private static void putSurely(Nodes nodes, Http node, String path, String body) throws Exception {
        nodes.await(
                path + " is written",
                () -> node.put(path, body, "Idempotency-Key", path).status() == 201);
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
            Http leader = nodes.http(nodes.leader());
            String largest = "\"" + "x".repeat((16 << 20) - 2) + "\"";
            putSurely(nodes, nodes.http(lagging), "/v1/docs/large/0", largest);
            nodes.kill(lagging);
            tearLog(nodes.data(lagging));
            putSurely(nodes, leader, "/v1/docs/large/1", largest);
            putSurely(nodes, leader, "/v1/docs/large/2", "\"" + "y".repeat(6 << 20) + "\"");
            nodes.await("the leader drops that part of its log", () -> {
                try (Stream<Path> files = Files.walk(nodes.data(nodes.leader()).resolve("raft"))) {
                    return files.filter(file -> file.getFileName().toString().startsWith("log_"))
                                    .count()
                            <= 3;
                } catch (UncheckedIOException deletedMeanwhile) {
                    return false;
                }
            });

            nodes.start(lagging);
            nodes.leader();
            assertThat(nodes.process(lagging).errors()).contains("Installing a snapshot");
            assertThat(nodes.http(lagging).get("/v1/docs/large/1?stale=true").bytes())
                    .hasSize(16 << 20);

            nodes.kill(lagging);
            Files.move(nodes.data(lagging), root.resolve("lost"));
            putSurely(nodes, leader, "/v1/docs/meanwhile", "1");
            nodes.start(lagging);
            nodes.leader();
            assertThat(nodes.http(lagging).get("/v1/docs/meanwhile?stale=true").text())
                    .isEqualTo("1");
            nodes.stopAndCompare();
        }
    }
}
