package dev.logd.storage.sim;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** {@code -Dcuts=10000} makes the long run, {@code -Dseed=N} replays a failure, and {@code -Dsyncs=all} tries every sync. */
class PowerCutTest {
    private static final int MAX_SEEDS = 3000;

    @Test
    void everyAnsweredCommitOutlivesPowerCutsKillsAndFailingDisks() {
        int cuts = 0;
        long seed = Long.getLong("seed", 0);
        for (; cuts < Integer.getInteger("cuts", 400); seed++) {
            try {
                cuts += Simulation.run(seed, null);
            } catch (IOException | RuntimeException | AssertionError failure) {
                throw new AssertionError("Replay with -Dseed=" + seed, failure);
            }
        }
        System.out.println(cuts + " power cuts passed, up to seed " + seed);
    }

    @Test
    void theSimulationFailsWithoutTheJournalsSync() {
        assertThat(firstFailure(site -> !site.startsWith("LocalJournal.append")))
                .isNotNull();
    }

    @Test
    @EnabledIfSystemProperty(named = "syncs", matches = ".+")
    void theSimulationFailsWithoutAnyOneSync() throws IOException {
        Set<String> sites = new TreeSet<>();
        for (long seed = 0; seed < 100; seed++) {
            Simulation.run(seed, site -> sites.add(site) || sites.contains(site));
        }
        String wanted = System.getProperty("syncs");
        List<String> unneeded = new ArrayList<>();
        for (String removed : sites.stream()
                .filter(site -> wanted.equals("all") || site.startsWith(wanted))
                .toList()) {
            String failure = firstFailure(site -> !site.equals(removed));
            System.out.println("Without " + removed + ": " + failure);
            if (failure == null) {
                unneeded.add(removed);
            }
        }
        assertThat(unneeded).isEmpty();
    }

    private static String firstFailure(Predicate<String> syncWorks) {
        for (long seed = 0; seed < MAX_SEEDS; seed++) {
            try {
                Simulation.run(seed, syncWorks);
            } catch (IOException | RuntimeException | AssertionError failure) {
                return "seed " + seed + ", "
                        + String.valueOf(failure.getMessage())
                                .strip()
                                .replaceAll("\\s+", " ")
                                .replaceAll("(.{140}).*", "$1");
            }
        }
        return null;
    }
}
