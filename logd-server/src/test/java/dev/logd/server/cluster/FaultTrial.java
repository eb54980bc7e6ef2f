package dev.logd.server.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.server.harness.Http;
import dev.logd.server.harness.Together;
import dev.logd.server.history.Bank;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Three processes under load and under faults. {@code scripts/cluster-trial} runs it, for {@code -Drounds} rounds of six faults. */
class FaultTrial {
    @Test
    void noResultIsLostDoubledOrStaleWhileNodesAreKilledPausedAndCutOff(@TempDir Path root) throws Exception {
        try (Nodes nodes = new Nodes(root, "--checkpoint-bytes", "256K", "--raft-log-entries", "200")) {
            nodes.startAll().leader();
            Bank bank = new Bank(nodes::all);
            AtomicBoolean over = new AtomicBoolean();
            int rounds = Integer.getInteger("rounds", 1);

            Together.run(13, Duration.ofMinutes(10 + 2L * rounds), client -> {
                Random random = new Random(client);
                try {
                    while (client > 0 && !over.get()) {
                        bank.act(random);
                    }
                    for (int fault = 0; client == 0 && fault < 6 * rounds; fault++) {
                        inflict(
                                nodes,
                                bank,
                                fault % 2 == 0 ? "leader" : "follower",
                                List.of("kill", "pause", "cut").get(fault / 2 % 3));
                    }
                } finally {
                    over.set(true);
                }
                return client;
            });

            System.out.println(bank.check(nodes.http(nodes.follower())));
            nodes.stopAndCompare();
        }
    }

    private static void inflict(Nodes nodes, Bank bank, String role, String fault) throws Exception {
        String victim = role.equals("leader") ? nodes.leader() : nodes.follower();
        Thread.sleep(1000);
        Http survivor = nodes.http(Nodes.THREE.get((Nodes.THREE.indexOf(victim) + 1) % 3));
        switch (fault) {
            case "kill" -> nodes.kill(victim);
            case "pause" -> nodes.signal(victim, "STOP");
            default -> nodes.isolate(victim);
        }
        long start = System.nanoTime();

        nodes.await("writes resume", () -> bank.writeThrough(survivor));
        System.out.printf(
                "%s the %s: writes resumed after %d ms%n", fault, role, (System.nanoTime() - start) / 1_000_000);

        if (fault.equals("cut")) {
            Http minority = nodes.http(victim);
            assertThat(minority.put("/v1/docs/from/the/minority", "1").status()).isIn(500, 503);
            minority.get("/v1/docs/bank/0").expect(503, "unavailable");
            minority.get("/v1/docs/bank/0?stale=true").expect(200);
        }
        switch (fault) {
            case "kill" -> nodes.start(victim);
            case "pause" -> nodes.signal(victim, "CONT");
            default -> nodes.isolate(null);
        }
    }
}
