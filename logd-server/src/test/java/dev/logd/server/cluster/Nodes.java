package dev.logd.server.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.server.harness.Http;
import dev.logd.server.harness.Logd;
import dev.logd.server.harness.Together;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Queue;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** Real processes that form a cluster on loopback, each behind a {@link Link}. */
public final class Nodes implements AutoCloseable {
    static final List<String> THREE = List.of("node-a", "node-b", "node-c");

    private final Path root;
    private final List<String> options;
    private final Map<String, Link> links = new TreeMap<>();
    private final Map<String, Integer> ports = new HashMap<>();
    private final Map<String, Logd> running = new ConcurrentHashMap<>();
    private final Queue<Logd> started = new ConcurrentLinkedQueue<>();
    private volatile String isolated;

    public Nodes(Path root, String... options) throws IOException {
        this.root = root;
        this.options = List.of(options);
        for (String name : THREE) {
            declare(name);
        }
    }

    /** Returns the new node's replication address. */
    String declare(String name) throws IOException {
        if (!ports.containsKey(name)) {
            ports.put(name, Logd.freePort());
        }
        links.put(name, new Link(name, ports.get(name), (from, to) -> from.equals(isolated) || to.equals(isolated)));
        return links.get(name).address();
    }

    Path data(String name) {
        return root.resolve(name);
    }

    public Nodes startAll() throws Exception {
        Together.run(THREE.size(), number -> start(THREE.get(number)));
        return this;
    }

    Logd start(String name, String... more) throws IOException {
        return start(name, command -> {}, more);
    }

    /** {@code adjust} may change the command, for another jar or another clock. */
    Logd start(String name, Consumer<ProcessBuilder> adjust, String... more) throws IOException {
        String members = links.entrySet().stream()
                .map(link -> link.getKey() + "=" + link.getValue().address())
                .collect(Collectors.joining(","));
        String[] all = Stream.of(
                        List.of("serve", "--data", data(name).toString(), "--port", "0"),
                        List.of(
                                "--node",
                                name,
                                "--cluster",
                                members,
                                "--cluster-listen",
                                "127.0.0.1:" + ports.get(name)),
                        options,
                        List.of(more))
                .flatMap(List::stream)
                .toArray(String[]::new);
        ProcessBuilder command = Logd.command(all);
        adjust.accept(command);
        running.put(name, Logd.start(command));
        started.add(running.get(name));
        return running.get(name);
    }

    /** Those that run, sorted. */
    List<String> names() {
        return running.keySet().stream().sorted().toList();
    }

    /** Kills a node if it runs, and takes its directory away. */
    void emptyDisk(String name) throws IOException {
        if (running.containsKey(name)) {
            kill(name);
        }
        delete(data(name));
    }

    static void delete(Path tree) throws IOException {
        try (Stream<Path> files = Files.walk(tree)) {
            for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(file);
            }
        }
    }

    /** Adds the start of an entry, as a crash in the middle of a write leaves it. */
    static void tearLog(Path data) throws IOException {
        try (Stream<Path> files = Files.walk(data.resolve("raft"))) {
            for (Path open : files.filter(file -> file.toString().contains("log_inprogress"))
                    .toList()) {
                byte[] bytes = Files.readAllBytes(open);
                int end = bytes.length;
                while (end > 0 && bytes[end - 1] == 0) {
                    end--;
                }
                bytes = Arrays.copyOf(bytes, Math.max(bytes.length, end + 20));
                Arrays.fill(bytes, end, end + 20, (byte) 100);
                Files.write(open, bytes);
            }
        }
    }

    String address(String name) {
        return links.get(name).address();
    }

    /** Why a node does not serve; empty if it does. */
    String problem(String name) {
        return Objects.toString(http(name).get("/v1/status").string("/cluster/problem"), "");
    }

    /** On a busy machine the leader may change at any time. */
    void put(String name, String path, String body) throws Exception {
        String key = UUID.randomUUID().toString();
        await(
                path + " is written",
                () -> http(name).put(path, body, "Idempotency-Key", key).status() < 300);
    }

    /** Drops all history so far. */
    void compact(String name) throws Exception {
        long before = http(name).newest() + 1;
        await(
                "a compaction",
                () -> http(name).post("/v1/compact?before=" + before, "").status() == 200);
    }

    String logs() throws IOException {
        StringBuilder logs = new StringBuilder();
        for (String name : names()) {
            logs.append('\n')
                    .append(name)
                    .append(": ")
                    .append(statusOf(name))
                    .append('\n')
                    .append(process(name).errors());
        }
        return logs.toString();
    }

    /** By all processes, also those that have ended. */
    long timesLogged(String text) throws IOException {
        long times = 0;
        for (Logd process : started) {
            times +=
                    process.errors().lines().filter(line -> line.contains(text)).count();
        }
        return times;
    }

    private String statusOf(String name) {
        try {
            return http(name).get("/v1/status").text();
        } catch (UncheckedIOException noAnswer) {
            return noAnswer.toString();
        }
    }

    Logd process(String name) {
        return running.get(name);
    }

    public Http http(String name) {
        return running.get(name).http();
    }

    List<Http> all() {
        return running.values().stream().map(Logd::http).toList();
    }

    void kill(String name) {
        running.remove(name).kill();
    }

    int stop(String name) {
        return running.remove(name).stop();
    }

    void signal(String name, String signal) throws Exception {
        assertThat(Logd.run(new ProcessBuilder(
                                "sh",
                                "-c",
                                "kill -" + signal + " " + running.get(name).pid()))
                        .exit())
                .isZero();
    }

    /** Cuts one node off from the others; null heals. */
    void isolate(String name) {
        isolated = name;
    }

    /** The leader, once every running node serves reads. */
    String leader() throws Exception {
        AtomicReference<String> leader = new AtomicReference<>();
        await("every node follows one leader", () -> {
            Set<String> named = all().stream()
                    .map(node -> node.get("/v1/status").string("/cluster/leader"))
                    .collect(Collectors.toSet());
            leader.set(named.iterator().next());
            return named.size() == 1
                    && leader.get() != null
                    && running.containsKey(leader.get())
                    && all().stream()
                            .allMatch(node -> node.get("/healthz").status() == 200
                                    && node.get("/v1/docs/none").status() == 404);
        });
        return leader.get();
    }

    /** Pauses leaders until the wanted node wins. */
    void makeLeader(String wanted) throws Exception {
        for (String leader = leader(); !leader.equals(wanted); leader = leader()) {
            String paused = leader;
            signal(paused, "STOP");
            await("another leads", () -> {
                String next = http(wanted).get("/v1/status").string("/cluster/leader");
                return next != null && !next.equals(paused);
            });
            signal(paused, "CONT");
        }
    }

    public String follower() throws Exception {
        String leader = leader();
        return running.keySet().stream()
                .filter(name -> !name.equals(leader))
                .sorted()
                .findFirst()
                .orElseThrow();
    }

    void await(String what, Callable<Boolean> condition) throws Exception {
        for (long end = System.nanoTime() + TimeUnit.SECONDS.toNanos(90); !condition.call(); Thread.sleep(50)) {
            if (System.nanoTime() - end > 0) {
                throw new AssertionError("Gave up waiting until " + what + logs());
            }
        }
    }

    /** Waits until a node's Raft log is down to the segment in use and the one before it. */
    void awaitPurge(String name) throws Exception {
        await("the Raft log is purged", () -> segmentStarts(name).count() <= 2);
    }

    /** A segment is named {@code log_START-END} or {@code log_inprogress_START}. */
    LongStream segmentStarts(String name) throws IOException {
        return filesIn(data(name).resolve("raft")).stream()
                .map(file -> file.getFileName().toString())
                .filter(file -> file.startsWith("log_"))
                .mapToLong(file -> Long.parseLong(file.replaceAll("log_(inprogress_)?|-.*", "")));
    }

    /** Files come and go while a node runs. */
    static List<Path> filesIn(Path tree) throws IOException {
        try (Stream<Path> files = Files.walk(tree)) {
            return files.filter(Files::isRegularFile).toList();
        } catch (UncheckedIOException deletedMeanwhile) {
            return filesIn(tree);
        }
    }

    /** The files anywhere below a directory that have this text. */
    static List<Path> filesWith(Path tree, String text) throws IOException {
        List<Path> found = new ArrayList<>();
        for (Path file : filesIn(tree)) {
            try {
                if (Files.readString(file, StandardCharsets.ISO_8859_1).contains(text)) {
                    found.add(file);
                }
            } catch (NoSuchFileException deletedMeanwhile) {
                return filesWith(tree, text);
            }
        }
        return found;
    }

    /** Waits until no file in the whole directory of any running node has this text. */
    void awaitNoFileWith(String text) throws Exception {
        for (String name : names()) {
            await(
                    "no file of " + name + " has " + text,
                    () -> filesWith(data(name), text).isEmpty());
        }
    }

    /** With no writes under way, every node must show the same documents, hashes and all, at the same count. */
    void compare() throws Exception {
        leader();
        Set<String> contents = new HashSet<>();
        for (Http node : all()) {
            contents.add(
                    node.get("/v1/docs/?limit=10000&stale=true").expect(200).text());
        }
        assertThat(contents.size()).as("the nodes hold one content").isOne();
    }

    /** Stops all nodes. Each must be whole, and their diff files equal, hashes and all. */
    void stopAndCompare() throws Exception {
        leader();
        await("every node has finished the same compaction", () -> {
            List<Http.Reply> all =
                    all().stream().map(node -> node.get("/v1/status")).toList();
            return all.stream()
                    .allMatch(status -> status.at("/compaction") == null
                            && status.number("/historyFrom") == all.get(0).number("/historyFrom"));
        });
        List<String> names = List.copyOf(running.keySet());
        Together.run(names.size(), number -> assertThat(stop(names.get(number))).isZero());
        List<Map<Path, Integer>> contents = new ArrayList<>();
        for (String name : names) {
            Logd.Ran verify = Logd.run("verify", "--data", data(name).toString());
            assertThat(verify.exit()).as(verify.err()).isZero();
            try (Stream<Path> files = Files.walk(data(name))) {
                Map<Path, Integer> content = new TreeMap<>();
                for (Path file :
                        files.filter(each -> each.toString().endsWith(".diff")).toList()) {
                    content.put(data(name).relativize(file), Arrays.hashCode(Files.readAllBytes(file)));
                }
                contents.add(content);
            }
        }
        assertThat(contents.get(0)).isNotEmpty();
        assertThat(contents).containsOnly(contents.get(0));
    }

    @Override
    public void close() throws IOException {
        running.values().forEach(Logd::kill);
        for (Link link : links.values()) {
            link.close();
        }
    }
}
