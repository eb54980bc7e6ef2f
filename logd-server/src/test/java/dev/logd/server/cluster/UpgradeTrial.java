package dev.logd.server.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.server.harness.Http;
import dev.logd.server.harness.Logd;
import dev.logd.server.harness.Together;
import dev.logd.server.history.Bank;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.api.io.TempDir;

/** A cluster of release 1.0.0, whose jar {@code OLD_JAR} names, is upgraded under load. */
@EnabledIfEnvironmentVariable(named = "OLD_JAR", matches = ".+")
class UpgradeTrial {

    @TempDir
    Path root;

    @Test
    void theClusterServesThroughoutWhicheverReleaseLeads() throws Exception {
        try (Nodes nodes = new Nodes(root)) {
            Together.run(3, number -> nodes.start(Nodes.THREE.get(number), UpgradeTrial::withOldJar));
            underLoad(nodes, bank -> {
                String first = nodes.follower();
                upgrade(nodes, first, bank);
                assertThat(nodes.http(first).get("/v1/status").number("/cluster/format"))
                        .isOne();
                nodes.makeLeader(first);
                nodes.all().forEach(bank::writeThrough);
                assertThat(nodes.http(first).get("/v1/status").string("/cluster/id"))
                        .isNull();
                for (String name : nodes.names()) {
                    if (!name.equals(first)) {
                        upgrade(nodes, name, bank);
                    }
                }
            });
            nodes.await(
                    "all have one id",
                    () -> ids(nodes).size() == 1 && !ids(nodes).contains("null"));
            nodes.kill(nodes.follower());
            assertThat(nodes.http(nodes.leader()).get("/v1/status").number("/cluster/format"))
                    .isEqualTo(2);
            nodes.stopAndCompare();
        }
    }

    @Test
    void eachReleaseTakesASnapshotFromTheOther() throws Exception {
        try (Nodes nodes = new Nodes(root, "--raft-log-entries", "4", "--checkpoint-bytes", "1M")) {
            Together.run(3, number -> nodes.start(Nodes.THREE.get(number), UpgradeTrial::withOldJar));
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
            Logd old = nodes.start(lagging, UpgradeTrial::withOldJar);
            nodes.leader();
            assertThat(old.errors()).contains("Installing a snapshot");
            assertThat(nodes.data(lagging).resolve("meta/format")).hasContent("logd format 1");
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

    private static void withOldJar(ProcessBuilder node) {
        Collections.replaceAll(node.command(), Logd.JAR.toString(), System.getenv("OLD_JAR"));
    }

    /** Writes until the Raft log has been purged. */
    private static void outrun(Nodes nodes) throws Exception {
        String leader = nodes.leader();
        for (int i = 0; i < 30; i++) {
            nodes.put(leader, "/v1/docs/large", "\"" + String.valueOf(10 + i).repeat(400_000) + "\"");
        }
        Thread.sleep(3000);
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
