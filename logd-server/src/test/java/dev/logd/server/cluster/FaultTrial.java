package dev.logd.server.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.server.harness.Http;
import dev.logd.server.harness.Logd;
import dev.logd.server.harness.Together;
import dev.logd.server.history.Bank;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Three processes under load and under faults, for {@code -Drounds} rounds that follow from {@code -Dseed}. After each,
 * the history must be strictly serializable, and all nodes must hold the same data. {@code scripts/cluster-trial} runs it.
 */
class FaultTrial {
    private static final int CLIENTS = 6;

    /** Enough for checkpoints and snapshots to sync in bulk. */
    private static final int MANY = 1200;

    private enum Fault {
        KILL,
        STOP,
        PAUSE,
        CUT,
        EMPTY_DISK,
        SKEW_CLOCK,
        REPLACE,
        /** One node lags, a second loses its disk, and the third is killed while that one asks for its data. */
        LAG_EMPTY_KILL
    }

    /** {@code compacts} also purges the Raft log, so that a node that is away needs a snapshot. */
    private record Round(Fault fault, boolean hitsLeader, boolean writesMany, boolean compacts, int skewSeconds) {}

    private final List<Logd> skewed = new ArrayList<>();
    private Nodes nodes;
    private Bank bank;
    private long openedAt;
    private String spare = "node-d";

    @Test
    void noResultIsLostDoubledOrStaleAndNoNodeDiffers(@TempDir Path root) throws Exception {
        long seed = Long.getLong("seed", 1);
        List<Round> rounds = plan(new Random(seed), Integer.getInteger("rounds", Fault.values().length));
        // Clients abandon transactions, which hold a compaction back until they time out.
        try (Nodes started =
                new Nodes(root, "--checkpoint-bytes", "1M", "--raft-log-entries", "200", "--tx-timeout", "3s")) {
            nodes = started;
            nodes.startAll().leader();
            nodes.declare(spare);
            for (int i = 0; i < rounds.size(); i++) {
                long start = System.nanoTime();
                System.out.printf("Round %d of seed %d: %s%n", i + 1, seed, rounds.get(i));
                try {
                    String checked = play(rounds.get(i), seed + 100L * i);
                    System.out.printf(
                            "  %s, in %d s; %d snapshots so far%n",
                            checked,
                            (System.nanoTime() - start) / 1_000_000_000,
                            nodes.timesLogged("Installing a snapshot"));
                } catch (Exception | AssertionError failure) {
                    System.out.println(nodes.logs());
                    throw failure;
                }
            }
            if (rounds.size() >= Fault.values().length) {
                assertThat(nodes.timesLogged("Installing a snapshot")).isPositive();
            }
            nodes.compact(nodes.leader());
            nodes.stopAndCompare();
        }
    }

    /** Every fault comes once before any comes again. */
    private static List<Round> plan(Random random, int count) {
        List<Round> rounds = new ArrayList<>();
        while (rounds.size() < count) {
            List<Fault> faults = new ArrayList<>(List.of(Fault.values()));
            Collections.shuffle(faults, random);
            for (Fault fault : faults) {
                rounds.add(new Round(
                        fault,
                        random.nextBoolean(),
                        rounds.isEmpty() || random.nextBoolean(),
                        random.nextInt(3) == 0,
                        fault == Fault.SKEW_CLOCK ? random.nextInt(-7200, 7200) : 0));
            }
        }
        return rounds.subList(0, count);
    }

    private String play(Round round, long seed) throws Exception {
        openedAt = nodes.http(nodes.leader()).newest();
        bank = Bank.withSelections(nodes::all);
        if (round.fault() == Fault.SKEW_CLOCK
                || nodes.names().stream().map(nodes::process).anyMatch(skewed::contains)) {
            bank.distrustClocks();
        }
        AtomicBoolean over = new AtomicBoolean();
        Together.run(CLIENTS + 1, client -> {
            Random random = new Random(seed + client);
            try {
                while (client > 0 && !over.get()) {
                    bank.act(random);
                    Thread.sleep(10);
                }
                if (client == 0) {
                    Thread.sleep(500);
                    inflict(round);
                    nodes.leader();
                    Thread.sleep(500);
                }
            } finally {
                over.set(true);
            }
            return client;
        });
        nodes.await("a last write settles those in doubt", () -> bank.writeThrough(nodes.http(nodes.leader())));
        String checked = bank.check(nodes.http(nodes.follower()));
        nodes.await("no deadline is left", () -> bank.dropLeases(nodes.http(nodes.leader())));
        nodes.compare();
        for (Http node : nodes.all()) {
            assertThat(node.get("/v1/status").each("/cluster/members")).hasSize(3);
        }
        return checked;
    }

    private void inflict(Round round) throws Exception {
        String victim = round.hitsLeader() ? nodes.leader() : nodes.follower();
        List<String> others =
                nodes.names().stream().filter(name -> !name.equals(victim)).toList();
        switch (round.fault()) {
            case KILL, SKEW_CLOCK, LAG_EMPTY_KILL -> nodes.kill(victim);
            case STOP -> stopQuietly(victim);
            case PAUSE -> nodes.signal(victim, "STOP");
            case CUT -> nodes.isolate(victim);
            case EMPTY_DISK -> nodes.emptyDisk(victim);
            case REPLACE -> replace(victim, nodes.http(others.get(0)));
        }
        goOn(round, nodes.http(others.get(0)));
        switch (round.fault()) {
            case KILL, STOP, EMPTY_DISK -> nodes.start(victim);
            case PAUSE -> resume(victim);
            case CUT -> heal(nodes.http(victim));
            case SKEW_CLOCK -> startSkewed(victim, round.skewSeconds());
            case LAG_EMPTY_KILL -> loseAllButOneCopy(victim);
            case REPLACE -> {}
        }
    }

    private void goOn(Round round, Http survivor) throws Exception {
        nodes.await("writes resume", () -> bank.writeThrough(survivor));
        if (round.writesMany()) {
            nodes.await("many are written", () -> bank.writeMany(survivor, "/many/", MANY));
        }
        if (round.compacts()) {
            nodes.await(
                    "a compaction",
                    () -> survivor.post("/v1/compact?before=" + (openedAt + 1), "")
                                    .status()
                            == 200);
            // Time for the log to be purged.
            Thread.sleep(5000);
        }
    }

    private void stopQuietly(String name) throws IOException {
        Logd process = nodes.process(name);
        int logged = process.errors().length();
        assertThat(nodes.stop(name)).isZero();
        assertThat(process.errors().substring(logged)).doesNotContain("ERROR", "Exception");
    }

    /** A leader that wakes up must not answer from the state that it had. */
    private void resume(String name) throws Exception {
        nodes.signal(name, "CONT");
        bank.readThrough(nodes.http(name));
    }

    private void heal(Http minority) {
        assertThat(bank.writeThrough(minority)).isFalse();
        minority.get("/v1/docs/bank/0").expect(503, "unavailable");
        minority.get("/healthz").expect(503);
        minority.get("/v1/docs/bank/0?stale=true").expect(200);
        nodes.isolate(null);
    }

    private void startSkewed(String name, int seconds) throws IOException {
        try (Stream<Path> found =
                Files.find(Path.of("/usr/lib"), 3, (file, kind) -> file.endsWith("libfaketimeMT.so.1"))) {
            String library = found.findFirst().orElseThrow().toString();
            nodes.start(
                    name,
                    command -> command.environment()
                            .putAll(Map.of(
                                    "LD_PRELOAD",
                                    library,
                                    "FAKETIME",
                                    "%+d".formatted(seconds),
                                    "FAKETIME_DONT_FAKE_MONOTONIC",
                                    "1",
                                    "FAKETIME_FORCE_MONOTONIC_FIX",
                                    "0")));
            skewed.add(nodes.process(name));
        }
    }

    private void replace(String old, Http through) throws Exception {
        nodes.start(spare, "--join");
        String address = "{\"address\":\"" + nodes.address(spare) + "\"}";
        nodes.await(
                "a node is added",
                () -> through.put("/v1/cluster/members/" + spare, address).status() == 200);
        nodes.await(
                "a node is removed",
                () -> through.delete("/v1/cluster/members/" + old).status() < 500);
        nodes.emptyDisk(old);
        spare = old;
    }

    private void loseAllButOneCopy(String lagging) throws Exception {
        String leader = nodes.leader();
        String emptied = nodes.follower();
        nodes.emptyDisk(emptied);
        nodes.start(emptied);
        nodes.kill(leader);
        nodes.start(lagging);
        // Time for an election that must not be won.
        Thread.sleep(2500);
        nodes.start(leader);
    }
}
