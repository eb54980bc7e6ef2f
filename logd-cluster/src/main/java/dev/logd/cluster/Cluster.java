package dev.logd.cluster;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.failedFuture;

import dev.logd.storage.Code;
import dev.logd.storage.StoreException;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.disk.Faults;
import dev.logd.storage.engine.Engine;
import dev.logd.storage.format.Layout;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.apache.ratis.conf.Parameters;
import org.apache.ratis.conf.RaftProperties;
import org.apache.ratis.protocol.RaftGroup;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.server.DivisionInfo;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.util.ExitUtils;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One node of a cluster: a store whose journal is the Raft log.
 *
 * <p>A node that brings data starts as the only member and then adds the others, since Ratis does not count the votes of
 * empty nodes for one that is not. Until they have joined, it serves only stale reads.
 */
public final class Cluster implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Cluster.class);
    private static final int MAX_TICKS_WITH_FAULT = 5;

    /** Short tasks that must not run on a thread of Ratis's. */
    static final ScheduledExecutorService CALLBACKS = Executors.newScheduledThreadPool(2, task -> {
        Thread thread = new Thread(task, "logd-cluster");
        thread.setDaemon(true);
        return thread;
    });

    private final Peers peers;
    private final Replica replica;
    private final RaftServer server;
    private final RaftServer.Division division;
    private final Future<?> ticking;
    private volatile boolean formed;
    private int ticksWithFault;

    /**
     * How this node sees the cluster.
     *
     * @param lag entries of the Raft log: on the leader, how far the slowest node is behind; elsewhere, how many this
     *     node has received and not yet applied
     */
    public record Status(
            String node,
            String role,
            @Nullable String leader,
            long lag,
            SortedMap<String, String> members,
            @Nullable StoreException fault) {}

    /** {@code onOpen} gets the store each time that it is opened: at the start, and after each installed snapshot. */
    public static Cluster start(Path data, StoreOptions options, ClusterConfig config, Consumer<Engine> onOpen) {
        ExitUtils.disableSystemExit();
        try {
            return new Cluster(new NodeDirectory(new Layout(data), options), options, config, onOpen);
        } catch (IOException | RuntimeException failure) {
            Throwable cause = failure;
            while (!(cause instanceof StoreException) && cause.getCause() != null) {
                cause = cause.getCause();
            }
            throw cause instanceof StoreException known
                    ? known
                    : new StoreException(
                            Code.UNAVAILABLE,
                            "Cannot start replication on " + config.listen() + " in " + data + ": " + cause,
                            failure);
        }
    }

    private Cluster(NodeDirectory directory, StoreOptions options, ClusterConfig config, Consumer<Engine> onOpen)
            throws IOException {
        NodeDirectory.Seed seed = directory.seed();
        Path raft = directory.layout().raft();
        boolean isNew = !Files.exists(raft.resolve(RatisSettings.GROUP.getUuid().toString())
                .resolve("current")
                .resolve("raft-meta"));
        RaftProperties properties =
                RatisSettings.properties(config, raft, options.values().maxBytes(), isNew && seed.commit() == 0);
        Parameters parameters = RatisSettings.parameters(config);
        peers = new Peers(properties, parameters);
        formed = seed.commit() == 0 || directory.isFormed();
        List<RaftPeer> all = peersOf(config.members());
        Map<Boolean, List<RaftPeer>> isSelf = all.stream()
                .collect(Collectors.partitioningBy(
                        peer -> peer.getId().toString().equals(config.node())));
        if (!formed
                && isNew
                && (config.joining()
                        || requireNonNull(isSelf.get(false)).stream().anyMatch(peers::hasHistory))) {
            throw directory.foreignData();
        }
        replica = new Replica(config, directory, seed, peers, onOpen);
        server = RaftServer.newBuilder()
                .setServerId(RaftPeerId.valueOf(config.node()))
                .setGroup(RaftGroup.valueOf(
                        RatisSettings.GROUP,
                        config.joining() ? List.of() : formed ? all : requireNonNull(isSelf.get(true))))
                .setProperties(properties)
                .setParameters(parameters)
                .setStateMachine(replica)
                .setOption(isNew ? RaftStorage.StartupOption.FORMAT : RaftStorage.StartupOption.RECOVER)
                .build();
        server.start();
        division = server.getDivision(RatisSettings.GROUP);
        peers.connect(division);
        ticking = CALLBACKS.scheduleWithFixedDelay(this::tick, 1, 1, TimeUnit.SECONDS);
        if (!formed) {
            form(directory, all);
        }
    }

    /** Tries to add the other members, again and again. */
    private void form(NodeDirectory directory, List<RaftPeer> all) {
        Runnable again = () -> {
            var unused = CALLBACKS.schedule(() -> form(directory, all), 100, TimeUnit.MILLISECONDS);
        };
        try {
            if (division.getRaftConf().getPreviousPeers().isEmpty() && members().size() >= Math.min(2, all.size())) {
                directory.setFormed();
                formed = true;
            } else if (!ticking.isCancelled()) {
                var unused = peers.setMembers(all).whenComplete((done, failure) -> again.run());
            }
        } catch (IOException | RuntimeException notYet) {
            again.run();
        }
    }

    private static List<RaftPeer> peersOf(Map<String, String> members) {
        return members.entrySet().stream()
                .map(member -> RatisSettings.peer(member.getKey(), member.getValue()))
                .toList();
    }

    private void tick() {
        Engine.Status store = engine().status();
        ticksWithFault = store.fault() == null ? 0 : ticksWithFault + 1;
        if ((replica.fault() != null || store.halted()) && division.getInfo().isAlive()) {
            // So that another node takes over.
            division.close();
        } else if (isLeader() && !division.getInfo().isLeader()) {
            // Ratis may tell of a step down before it has finished telling of the election.
            replica.stepDown();
        } else if (isLeader()
                && ticksWithFault > MAX_TICKS_WITH_FAULT
                && members().size() > 1) {
            LOG.warn("Giving up the lead, since checkpoints keep failing");
            ticksWithFault = 0;
            var unused = peers.giveUpLead();
        } else if (isLeader()) {
            // Ratis notices that a node has lost its disk only when it has an entry to send.
            var unused = replica.run().journal().announce(0);
        }
    }

    public Engine engine() {
        return replica.run().engine();
    }

    public boolean isLeader() {
        return formed && replica.run().journal().takesWrites();
    }

    /** Completes once this node shows everything that any node has answered before the call. */
    public CompletableFuture<Void> caughtUp() {
        StoreException fault = replica.fault();
        if (fault == null && !formed) {
            fault = new StoreException(
                    Code.UNAVAILABLE, "This node brought the cluster's data, and waits for all other members to start");
        }
        return fault != null ? failedFuture(fault) : peers.caughtUp();
    }

    /** Sends a message to the leader's {@link #onMessage} handler, and gives its answer. */
    public CompletableFuture<byte[]> toLeader(byte[] message) {
        return peers.toLeader(message);
    }

    public void onMessage(Function<byte[], CompletableFuture<byte[]>> handler) {
        peers.onMessage(handler);
    }

    /** Makes every node drop its history before a commit. For the leader. */
    public CompletableFuture<?> compactEverywhere(long before) {
        return replica.run().journal().announce(before);
    }

    /** Adds a node that is running with {@code --join}, or removes one if the address is null. For the leader. */
    public CompletableFuture<?> setMember(String name, @Nullable String address) {
        SortedMap<String, String> members = members();
        String before = address == null ? members.remove(name) : members.put(name, address);
        if (before == null && address == null) {
            throw new StoreException(Code.NOT_FOUND, "There is no member " + name);
        }
        if (members.isEmpty() || (before != null && address != null && !before.equals(address))) {
            throw StoreException.invalid(
                    members.isEmpty()
                            ? "The last member cannot be removed"
                            : "To give " + name + " another address, remove it first");
        }
        try {
            return peers.setMembers(peersOf(members)).exceptionally(failure -> {
                throw new StoreException(
                        Code.UNAVAILABLE,
                        "The members may not have changed; see /v1/status. A new node must be running with --join. "
                                + failure.getMessage(),
                        failure);
            });
        } catch (IOException failure) {
            throw Faults.of(failure);
        }
    }

    private SortedMap<String, String> members() {
        SortedMap<String, String> members = new TreeMap<>();
        division.getRaftConf()
                .getCurrentPeers()
                .forEach(peer -> members.put(peer.getId().toString(), peer.getAddress()));
        return members;
    }

    public Status status() {
        DivisionInfo info = division.getInfo();
        String node = division.getId().toString();
        if (!info.isAlive()) {
            return new Status(node, "stopped", null, 0, members(), replica.fault());
        }
        long[] followers = info.getFollowerMatchIndices();
        long behind = followers == null
                ? info.getLastAppliedIndex()
                : LongStream.of(followers).min().orElse(info.getLastAppliedIndex());
        RaftPeerId leader = info.getLeaderId();
        return new Status(
                node,
                info.getCurrentRole().name().toLowerCase(Locale.ROOT),
                leader == null ? null : leader.toString(),
                Math.max(0, division.getRaftLog().getNextIndex() - 1 - behind),
                members(),
                replica.fault());
    }

    @Override
    public void close() {
        ticking.cancel(false);
        engine().watchers().end();
        try {
            server.close();
            peers.close();
        } catch (IOException failure) {
            LOG.warn("Replication did not stop cleanly: {}", failure.toString());
        }
        replica.stepDown();
        engine().close();
    }
}
