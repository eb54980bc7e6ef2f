package dev.logd.server.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.server.harness.Http;
import dev.logd.server.harness.Logd;
import dev.logd.server.harness.Together;
import dev.logd.server.history.Bank;
import dev.logd.storage.record.journal.Journal;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/** A cluster of each release in {@code OLD_JARS} is upgraded under load. {@code scripts/promises} builds those jars. */
@EnabledIfEnvironmentVariable(named = "OLD_JARS", matches = ".+")
@ParameterizedClass
@MethodSource("oldJars")
class UpgradeTrial {
    @Parameter
    String oldJar;

    @TempDir
    Path root;

    @Test
    void theClusterServesThroughoutWhicheverReleaseLeads() throws Exception {
        try (Nodes nodes = new Nodes(root)) {
            Together.run(3, number -> nodes.start(Nodes.THREE.get(number), this::withOldJar));
            underLoad(nodes, bank -> {
                long oldFormat = awaitFormat(nodes);
                String oldId = nodes.http(nodes.leader()).get("/v1/status").string("/cluster/id");
                String first = nodes.follower();
                upgrade(nodes, first, bank);
                assertThat(formatOf(nodes.http(first))).isEqualTo(oldFormat);
                nodes.makeLeader(first);
                nodes.all().forEach(bank::writeThrough);
                assertThat(nodes.http(first).get("/v1/status").string("/cluster/id"))
                        .isEqualTo(oldId);
                for (String name : nodes.names()) {
                    if (!name.equals(first)) {
                        upgrade(nodes, name, bank);
                    }
                }
            });
            nodes.await(
                    "all have one id and the newest format",
                    () -> ids(nodes).size() == 1
                            && !ids(nodes).contains("null")
                            && nodes.all().stream().allMatch(node -> formatOf(node) == Journal.NEWEST_FORMAT));
            nodes.kill(nodes.follower());
            assertThat(formatOf(nodes.http(nodes.leader()))).isEqualTo(Journal.NEWEST_FORMAT);
            nodes.stopAndCompare();
        }
    }

    @Test
    void eachReleaseTakesASnapshotFromTheOther() throws Exception {
        try (Nodes nodes = new Nodes(root, "--raft-log-entries", "4", "--checkpoint-bytes", "1M")) {
            Together.run(3, number -> nodes.start(Nodes.THREE.get(number), this::withOldJar));
            long oldFormat = awaitFormat(nodes);
            String first = nodes.follower();
            String receipt = increment(nodes.http(nodes.leader()));
            nodes.emptyDisk(first);
            outrun(nodes);
            nodes.start(first);
            nodes.leader();
            assertThat(nodes.process(first).errors()).contains("Installing a snapshot");

            nodes.makeLeader(first);
            String lagging = nodes.follower();
            nodes.stop(lagging);
            outrun(nodes);
            Logd old = nodes.start(lagging, this::withOldJar);
            nodes.leader();
            assertThat(old.errors()).contains("Installing a snapshot");
            assertThat(nodes.data(lagging).resolve("meta/format"))
                    .content()
                    .isBetween("logd format 1", "logd format " + oldFormat + "\n");
            nodes.compare();

            for (String name : List.of(
                    lagging,
                    nodes.names().stream()
                            .filter(each -> !each.equals(first) && !each.equals(lagging))
                            .findAny()
                            .orElseThrow())) {
                nodes.stop(name);
                nodes.start(name);
                nodes.leader();
            }
            nodes.makeLeader(lagging);
            assertThat(increment(nodes.http(lagging))).isEqualTo(receipt);
            nodes.stopAndCompare();
        }
    }

    private static String increment(Http node) {
        return node.patch("/v1/docs/once", "{\"patch\":{\"n\":{\"$inc\":1}},\"id\":\"once\"}")
                .expect(200)
                .text();
    }

    static String[] oldJars() {
        return System.getenv("OLD_JARS").split(":", -1);
    }

    /** Waits until a new cluster has settled on its release's format. Release 1.0.0 names none, and has no id. */
    private static long awaitFormat(Nodes nodes) throws Exception {
        Http leader = nodes.http(nodes.leader());
        if (leader.get("/v1/status").at("/cluster/format") == null) {
            return 1;
        }
        nodes.await("the cluster has an id", () -> !ids(nodes).contains("null") && formatOf(leader) > 1);
        return formatOf(leader);
    }

    private static long formatOf(Http node) {
        return node.get("/v1/status").number("/cluster/format");
    }

    private void withOldJar(ProcessBuilder node) {
        Collections.replaceAll(node.command(), Logd.JAR.toString(), oldJar);
    }

    /** Writes much, and waits until the leader's Raft log has nothing that it had before. */
    private static void outrun(Nodes nodes) throws Exception {
        String leader = nodes.leader();
        long open = nodes.segmentStarts(leader).max().orElseThrow();
        for (int i = 0; i < 30; i++) {
            nodes.put(leader, "/v1/docs/large", "\"" + String.valueOf(10 + i).repeat(400_000) + "\"");
        }
        nodes.await("the Raft log is purged", () -> nodes.segmentStarts(leader).allMatch(start -> start > open));
    }

    private static List<String> ids(Nodes nodes) {
        return nodes.all().stream()
                .map(node -> String.valueOf(node.get("/v1/status").string("/cluster/id")))
                .distinct()
                .toList();
    }

    private static void upgrade(Nodes nodes, String name, Bank bank) throws Exception {
        assertThat(nodes.stop(name)).isZero();
        nodes.start(name);
        nodes.leader();
        for (Http node : nodes.all()) {
            nodes.await("every node takes writes", () -> bank.writeThrough(node));
        }
    }

    private interface Steps {
        void run(Bank bank) throws Exception;
    }

    private static void underLoad(Nodes nodes, Steps steps) throws Exception {
        nodes.leader();
        Bank bank = Bank.ofFirstRelease(nodes::all);
        AtomicBoolean over = new AtomicBoolean();
        Together.run(7, client -> {
            Random random = new Random(client);
            try {
                while (client > 0 && !over.get()) {
                    bank.act(random);
                }
                if (client == 0) {
                    steps.run(bank);
                }
            } finally {
                over.set(true);
            }
            return client;
        });
        System.out.println(bank.check(nodes.http(nodes.follower())));
    }
}
