package dev.logd.server.process;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.server.harness.Http;
import dev.logd.server.harness.Logd;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * 64 workers drain {@code -Djobs} jobs, while the daemon and their own processes are killed. What they were told is then
 * compared with the log. {@code scripts/queue-trial} runs it.
 */
class QueueTrial {
    private static final int PROCESSES = 4;
    private static final int WORKERS_IN_EACH = 16;
    private static final int KILLS = 12;

    @TempDir
    Path folder;

    private final int jobs = Integer.getInteger("jobs", 5000);
    private final List<Process> workers = new ArrayList<>();
    private final List<Path> reports = new ArrayList<>();
    private int port;
    private Logd logd;

    /** The claims and completions in the log, as workers report them. */
    private final Set<String> logged = new HashSet<>();

    /** From each time at which a job became ready, to the latest until which such a job stayed so. */
    private final NavigableMap<Long, Long> readyUntil = new TreeMap<>();

    @AfterEach
    void stop() {
        workers.forEach(process -> process.destroyForcibly().onExit().join());
        logd.close();
    }

    @Test
    void eachJobIsCompletedOnceAndNoClaimIsRefusedWhileOneIsReady() throws Exception {
        port = Logd.freePort();
        serve();
        long loaded = load();
        long start = System.nanoTime();
        for (int i = 0; i < PROCESSES; i++) {
            workers.add(startWorkers());
        }
        for (int kill = 1; kill <= KILLS; kill++) {
            awaitCommit(loaded + 2L * jobs * kill / (KILLS + 1));
            if (kill % 2 == 0) {
                killDaemon();
            } else {
                workers.remove(0).destroyForcibly().onExit().join();
                workers.add(startWorkers());
            }
        }
        while (!logd.http().post("/v1/find", """
            {"prefix":"/jobs/","match":{"state":"ready"},"sort":["-/priority","/runAt"],"limit":1}\
            """).expect(200).each("/docs").isEmpty()) {
            awaitCommit(logd.http().newest());
            assertThat(System.nanoTime() - start).as("the queue drains").isLessThan(TimeUnit.MINUTES.toNanos(30));
            Thread.sleep(200);
        }
        long seconds = TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - start);
        awaitRefusal();
        workers.forEach(process -> process.destroyForcibly().onExit().join());

        int claims = replayLog(loaded);
        int refusals = checkReports();
        assertThat(claims).as("some jobs were claimed again").isGreaterThan(jobs);
        assertThat(refusals).isPositive();
        assertThat(logd.stop()).isZero();
        assertThat(logd.errors()).doesNotContain("ERROR");
        System.out.printf(
                "%d jobs were completed once each in %d s, through %d kills: %d claims, and %d refusals with no job"
                        + " ready%n",
                jobs, seconds, KILLS, claims, refusals);
    }

    private void serve() throws IOException {
        logd = Logd.serve(folder.resolve("data"), "--port", Integer.toString(port));
    }

    private void killDaemon() throws IOException {
        logd.kill();
        assertThat(logd.errors()).doesNotContain("ERROR");
        serve();
    }

    private long load() {
        Http http = logd.http();
        http.put("/v1/rules/jobs/", """
            {"indexes":{"ready":{"fields":["/state","-/priority","/runAt"]}}}\
            """).expect(200);
        for (int from = 0; from < jobs; from += 1000) {
            http.commitEach(from, Math.min(jobs, from + 1000), n -> """
                {"path":"/jobs/%d","put":{"state":"ready","priority":%d,"runAt":0,"tries":0}}\
                """.formatted(n, n % 5));
        }
        return http.newest();
    }

    private Process startWorkers() throws IOException {
        Path report = folder.resolve("report-" + reports.size());
        reports.add(report);
        return new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-Xmx128m",
                        "-XX:TieredStopAtLevel=1",
                        "-XX:+UseSerialGC",
                        "-cp",
                        System.getProperty("java.class.path"),
                        QueueWorkers.class.getName(),
                        logd.url().toString(),
                        Integer.toString(WORKERS_IN_EACH))
                .redirectOutput(report.toFile())
                .redirectError(ProcessBuilder.Redirect.appendTo(
                        folder.resolve("errors").toFile()))
                .start();
    }

    /** Fails if a worker has had an answer that it did not expect, or if commits stop. */
    private void awaitCommit(long wanted) throws Exception {
        long end = System.nanoTime() + TimeUnit.MINUTES.toNanos(5);
        do {
            Thread.sleep(20);
            assertThat(Files.readString(folder.resolve("errors"))).isEmpty();
            assertThat(end - System.nanoTime())
                    .as("the log reaches commit %d", wanted)
                    .isPositive();
        } while (logd.http().newest() < wanted);
    }

    /** The workers may not have met the empty queue yet. */
    private void awaitRefusal() throws Exception {
        long end = System.nanoTime() + TimeUnit.MINUTES.toNanos(1);
        while (!Files.readString(reports.get(reports.size() - 1)).contains("refused")) {
            assertThat(end - System.nanoTime()).as("a claim is refused").isPositive();
            Thread.sleep(200);
        }
    }

    /** Returns the number of claims. Each write leaves the daemon's time in runAt, to which a claim adds the lease. */
    private int replayLog(long after) {
        Map<String, Long> readyAt = new HashMap<>();
        Set<String> completed = new HashSet<>();
        for (Http.Reply commit : logd.http().log("limit=1000", after)) {
            assertThat(commit.each("/entries")).hasSize(1);
            Http.Reply entry = commit.each("/entries").get(0);
            String job = entry.string("/path");
            String type = entry.string("/type");
            long ready = readyAt.getOrDefault(job, 0L);
            long runAt = entry.each("/diff").stream()
                    .filter(operation -> operation.string("/path").equals("/runAt"))
                    .mapToLong(operation -> operation.number("/value"))
                    .findFirst()
                    .orElse(ready);
            long decided = type.equals("Claimed") ? runAt - QueueWorkers.LEASE_MILLIS : runAt;
            assertThat(completed.contains(job))
                    .as("%s is written after its completion", job)
                    .isFalse();
            if (type.equals("Claimed")) {
                assertThat(decided)
                        .as("%s is claimed only when no lease holds it", job)
                        .isGreaterThanOrEqualTo(ready);
            } else {
                completed.add(job);
            }
            readyUntil.merge(ready, decided, Math::max);
            readyAt.put(job, runAt);
            logged.add(type + " " + job + " " + commit.number("/commit"));
        }
        assertThat(completed.size()).isEqualTo(jobs);
        long latest = 0;
        for (Map.Entry<Long, Long> span : readyUntil.entrySet()) {
            latest = Math.max(latest, span.getValue());
            span.setValue(latest);
        }
        return logged.size() - jobs;
    }

    /** Returns the number of refusals. One is wrong if a job was ready from before it was sent until after its answer. */
    private int checkReports() throws IOException {
        int refusals = 0;
        for (Path report : reports) {
            for (String line : Files.readAllLines(report)) {
                String[] words = line.split(" ", -1);
                if (words[0].equals("refused")) {
                    refusals++;
                    assertThat(readyUntil.lowerEntry(Long.parseLong(words[1])).getValue())
                            .as("the time until which a job was ready, for: %s", line)
                            .isLessThanOrEqualTo(Long.parseLong(words[2]));
                } else {
                    assertThat(logged.remove(line))
                            .as("the log has, for one worker alone: %s", line)
                            .isTrue();
                }
            }
        }
        return refusals;
    }
}
