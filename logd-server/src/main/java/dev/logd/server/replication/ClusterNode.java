package dev.logd.server.replication;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.logd.cluster.Cluster;
import dev.logd.cluster.ClusterConfig;
import dev.logd.match.Json;
import dev.logd.match.JsonArray;
import dev.logd.match.JsonLiteral;
import dev.logd.match.JsonObject;
import dev.logd.server.http.Body;
import dev.logd.server.http.Call;
import dev.logd.server.http.Problems;
import dev.logd.server.http.Urls;
import dev.logd.server.routes.Archive;
import dev.logd.server.routes.Members;
import dev.logd.server.routes.Metrics;
import dev.logd.server.routes.Node;
import dev.logd.storage.Code;
import dev.logd.storage.StoreException;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.StreamPath;
import dev.logd.storage.engine.Engine;
import dev.logd.storage.format.Fields;
import dev.logd.storage.upkeep.Backup;
import io.undertow.server.HttpServerExchange;
import io.undertow.util.HeaderMap;
import io.undertow.util.Headers;
import io.undertow.util.HttpString;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import org.jspecify.annotations.Nullable;

/**
 * Decides where a request is answered. Reads are answered here, once this node has caught up. Writes and transactions
 * go to the leader over the replication channel, and the leader sends them through its own front door, on a loopback
 * port of their own, so that they meet the same checks as any other.
 */
public final class ClusterNode implements Node {
    private static final String FROM_A_NODE = "Logd-Passed-On";

    private final String name;
    private final boolean mayLeaveLoopback;
    private final Cluster cluster;
    private final HttpClient http = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();
    private volatile @Nullable Metrics metrics;
    private volatile @Nullable URI door;

    public ClusterNode(Path data, StoreOptions options, ClusterConfig config) {
        name = config.node();
        mayLeaveLoopback = config.mayLeaveLoopback();
        cluster = Cluster.start(data, options, config, this::opened);
        cluster.onMessage(this::receive);
    }

    public static ClusterConfig.Archives archives() {
        return new ClusterConfig.Archives() {
            @Override
            public Backup.Sink writer(OutputStream out) {
                return new Archive.Writer(out);
            }

            @Override
            public void unpack(InputStream archive, Backup.Sink sink) throws IOException {
                Archive.unpack(archive, sink);
            }
        };
    }

    private void opened(Engine engine) {
        if (metrics != null) {
            engine.observe(metrics);
        }
        engine.streams().tendThrough(this::tend);
    }

    @Override
    public Consumer<URI> sideDoor() {
        return loopback -> door = loopback;
    }

    @Override
    public Engine engine() {
        return cluster.engine();
    }

    @Override
    public void observe(Metrics all) {
        metrics = all;
        engine().observe(all);
        all.gauge("logd_cluster_leader", "1 if this node is the leader", () -> cluster.isLeader() ? 1 : 0);
        all.gauge(
                "logd_cluster_has_leader",
                "1 if this node knows of a leader",
                () -> cluster.status().leader() != null ? 1 : 0);
        all.gauge(
                "logd_cluster_lag_entries",
                "Raft entries by which this node, or the leader's slowest follower, is behind",
                () -> (double) cluster.status().lag());
    }

    @Override
    public void admit(Call call, Runnable local) {
        String path = call.rawPath();
        boolean reads = call.isRead();
        boolean inTransaction = path.startsWith("/v1/tx") || call.params().has("tx");
        boolean stale = reads && !inTransaction && call.params().isStale();
        if (!path.startsWith("/v1/")
                || path.equals("/v1/status")
                || stale
                || (!reads && !inTransaction && cluster.isLeader())) {
            local.run();
            return;
        }
        // Also before passing a request on: with no majority, that it was not written is then certain.
        call.then(cluster.caughtUp(), caughtUp -> {
            if (call.engine() != engine()) {
                throw new StoreException(Code.UNAVAILABLE, "This node has just installed a snapshot; try again");
            }
            if ((reads && !inTransaction) || cluster.isLeader()) {
                local.run();
            } else if (call.exchange().getRequestHeaders().contains(FROM_A_NODE)) {
                throw new StoreException(
                        Code.UNAVAILABLE, "The leader has changed, and nothing was written; try again");
            } else {
                passOn(call);
            }
        });
    }

    private void passOn(Call call) {
        HttpServerExchange exchange = call.exchange();
        Map<String, List<String>> headers = new LinkedHashMap<>();
        exchange.getRequestHeaders()
                .forEach(values -> headers.put(values.getHeaderName().toString(), List.copyOf(values)));
        JsonObject.Builder head = JsonObject.builder()
                .put("from", name)
                .put("method", exchange.getRequestMethod().toString())
                .put("target", Urls.escapeStrays(call.rawPath() + "?" + exchange.getQueryString()));
        call.then(
                Body.read(call, body -> cluster.toLeader(Envelope.of(head, headers, body)))
                        .thenApply(Envelope::parse),
                answer -> {
                    HeaderMap own = exchange.getResponseHeaders();
                    answer.forEachHeader((header, value) -> {
                        if (header.equalsIgnoreCase(Headers.LOCATION_STRING)) {
                            call.set(
                                    Headers.LOCATION,
                                    value.replaceFirst(
                                            "^http://[^/]*",
                                            Matcher.quoteReplacement(
                                                    exchange.getRequestScheme() + "://" + exchange.getHostAndPort())));
                        } else if (!own.contains(header) || !own.get(header).contains(value)) {
                            own.add(new HttpString(header), value);
                        }
                    });
                    int status = (int) answer.head().count("status");
                    if (answer.body().length == 0) {
                        call.send(status);
                    } else {
                        call.send(status, own.getFirst(Headers.CONTENT_TYPE), answer.body());
                    }
                });
    }

    /** Only the leader can end or renew a stream, so a read on another node asks it to. */
    private CompletableFuture<?> tend(StreamPath path, boolean isRead) {
        return cluster.isLeader()
                ? engine().streams().tend(path, isRead)
                : cluster.toLeader(Envelope.of(
                                JsonObject.builder()
                                        .put("from", name)
                                        .put("tend", path.value())
                                        .put("read", isRead),
                                Map.of(),
                                new byte[0]))
                        .thenCompose(done -> cluster.caughtUp());
    }

    private CompletableFuture<byte[]> receive(byte[] message) {
        Envelope request = Envelope.parse(message);
        Fields head = request.head();
        if (head.has("tend")) {
            return engine().streams()
                    .tend(new StreamPath(head.text("tend")), head.flag("read"))
                    .handle((done, failure) -> new byte[0]);
        }
        HttpRequest.Builder local;
        try {
            local = HttpRequest.newBuilder(URI.create(requireNonNull(door) + head.text("target")))
                    .method(head.text("method"), HttpRequest.BodyPublishers.ofByteArray(request.body()))
                    .header(FROM_A_NODE, head.text("from"));
            request.forEachHeader(local::header);
        } catch (IllegalArgumentException malformed) {
            return completedFuture(problem(
                    StoreException.invalid("The request cannot be passed to the leader: " + malformed.getMessage())));
        }
        return http.sendAsync(local.build(), HttpResponse.BodyHandlers.ofByteArray())
                .thenApply(answer -> Envelope.of(
                        JsonObject.builder().put("status", answer.statusCode()),
                        answer.headers().map(),
                        answer.body()));
    }

    private static byte[] problem(StoreException fault) {
        return Envelope.of(
                JsonObject.builder().put("status", Problems.statusOf(fault.code())),
                Map.of(Headers.CONTENT_TYPE_STRING, List.of("application/problem+json")),
                Problems.of(fault).toBytes());
    }

    @Override
    public JsonObject describe() {
        Cluster.Status status = cluster.status();
        List<Json> members = new ArrayList<>();
        status.members()
                .forEach((member, address) -> members.add(JsonObject.builder()
                        .put("name", member)
                        .put("address", address)
                        .build()));
        return JsonObject.builder()
                .put("node", status.node())
                .put("role", status.role())
                .put("leader", status.leader() == null ? JsonLiteral.NULL : Json.of(status.leader()))
                .put("lag", status.lag())
                .put("members", JsonArray.of(members))
                .build();
    }

    @Override
    public void checkHealth() {
        Cluster.Status status = cluster.status();
        if (status.fault() != null || status.leader() == null) {
            throw new StoreException(
                    Code.UNAVAILABLE,
                    status.fault() != null
                            ? "This node has left the cluster; its log says why"
                            : "This node knows of no leader");
        }
    }

    @Override
    public CompletableFuture<?> compacted(long before) {
        return cluster.compactEverywhere(before);
    }

    @Override
    public CompletableFuture<?> setMember(String member, @Nullable String address) {
        if (address != null && !Members.isLoopback(address) && !mayLeaveLoopback) {
            throw StoreException.invalid("A member beyond loopback needs mutual TLS on every node, or --insecure");
        }
        return cluster.setMember(member, address);
    }

    @Override
    public void close() {
        cluster.close();
    }
}
