package dev.logd.server.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.server.harness.Http;
import dev.logd.server.harness.Logd;
import dev.logd.server.harness.Together;
import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Real processes that form a cluster on loopback, each behind a {@link Link}. */
final class Nodes implements AutoCloseable {
    static final List<String> THREE = List.of("node-a", "node-b", "node-c");

    private final Path root;
    private final List<String> options;
    private final Map<String, Link> links = new TreeMap<>();
    private final Map<String, Integer> ports = new HashMap<>();
    private final Map<String, Logd> running = new ConcurrentHashMap<>();
    private volatile String isolated;

    Nodes(Path root, String... options) throws IOException {
        this.root = root;
        this.options = List.of(options);
        for (String name : THREE) {
            declare(name);
        }
    }

    /** Returns the new node's replication address. */
    String declare(String name) throws IOException {
        // Below the range that the system gives to outgoing connections, so that a restart finds its port free.
        while (!ports.containsKey(name)) {
            try (ServerSocket probe = new ServerSocket(
                    ThreadLocalRandom.current().nextInt(20_000, 30_000), 1, InetAddress.getLoopbackAddress())) {
                ports.put(name, probe.getLocalPort());
            } catch (BindException taken) {
                // Try another.
            }
        }
        links.put(name, new Link(name, ports.get(name), (from, to) -> from.equals(isolated) || to.equals(isolated)));
        return links.get(name).address();
    }

    Path data(String name) {
        return root.resolve(name);
    }

    Nodes startAll() throws Exception {
        Together.run(THREE.size(), number -> start(THREE.get(number)));
        return this;
    }

    Logd start(String name, String... more) throws IOException {
        String members = links.entrySet().stream()
                .map(link -> link.getKey() + "=" + link.getValue().address())
                .collect(Collectors.joining(","));
        String[] all = Stream.of(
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
        running.put(name, Logd.serve(data(name), all));
        return running.get(name);
    }

    Logd process(String name) {
        return running.get(name);
    }

    Http http(String name) {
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
                            .allMatch(node ->
                                    node.get("/v1/log?limit=1&order=desc").status() != 503);
        });
        return leader.get();
    }

    String follower() throws Exception {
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
                StringBuilder logs = new StringBuilder();
                for (Map.Entry<String, Logd> node : running.entrySet()) {
                    logs.append('\n')
                            .append(node.getKey())
                            .append(":\n")
                            .append(node.getValue().errors());
                }
                throw new AssertionError("Gave up waiting until " + what + logs);
            }
        }
    }

    /** Stops all nodes. Each must be whole, and their diff files equal, hashes and all. */
    void stopAndCompare() throws Exception {
        leader();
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
