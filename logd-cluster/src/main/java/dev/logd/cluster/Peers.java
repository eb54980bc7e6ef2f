package dev.logd.cluster;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static java.util.concurrent.CompletableFuture.failedFuture;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.logd.storage.Code;
import dev.logd.storage.StoreException;
import java.io.Closeable;
import java.io.IOException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.apache.ratis.client.RaftClientRpc;
import org.apache.ratis.conf.Parameters;
import org.apache.ratis.conf.RaftProperties;
import org.apache.ratis.grpc.GrpcFactory;
import org.apache.ratis.proto.RaftProtos.CommitInfoProto;
import org.apache.ratis.protocol.ClientId;
import org.apache.ratis.protocol.GroupInfoRequest;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.protocol.RaftClientReply;
import org.apache.ratis.protocol.RaftClientRequest;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.protocol.SetConfigurationRequest;
import org.apache.ratis.protocol.TransferLeadershipRequest;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.thirdparty.com.google.protobuf.UnsafeByteOperations;
import org.jspecify.annotations.Nullable;

/** Requests to Ratis: to append, to confirm that this node is up to date, and to carry a message to the leader. */
final class Peers implements Closeable {
    private static final long PATIENCE_MILLIS = 3000;
    private static final long ATTEMPT_MILLIS = 1000;
    private static final long FIRST_NUDGE_MILLIS = 10;
    private static final long APPEND_MILLIS = 10_000;
    private static final Executor SHORTLY = CompletableFuture.delayedExecutor(50, TimeUnit.MILLISECONDS);

    private final ClientId client = ClientId.randomId();
    private final AtomicLong calls = new AtomicLong();
    private final RaftClientRpc rpc;
    private final Map<Long, CompletableFuture<?>> carried = new ConcurrentHashMap<>();
    private volatile RaftServer.@Nullable Division division;
    private volatile Function<byte[], CompletableFuture<byte[]>> receiver = message -> failedFuture(noMajority());

    /** Those who wait for the next confirmation, which starts when the one under way has ended. */
    @GuardedBy("this")
    private @Nullable CompletableFuture<Void> waiting;

    @GuardedBy("this")
    private boolean confirming;

    Peers(RaftProperties properties, Parameters parameters) {
        rpc = new GrpcFactory(parameters).newRaftClientRpc(client, properties);
    }

    void connect(RaftServer.Division started) {
        division = started;
    }

    void onMessage(Function<byte[], CompletableFuture<byte[]>> handler) {
        receiver = handler;
    }

    static StoreException noMajority() {
        return new StoreException(
                Code.UNAVAILABLE,
                "This node cannot reach a leader with a majority. Nothing was written; try again, or read with ?stale=true");
    }

    private RaftClientRequest request(RaftPeerId to, Message message, RaftClientRequest.Type type) {
        return RaftClientRequest.newBuilder()
                .setClientId(client)
                .setServerId(to)
                .setGroupId(RatisSettings.GROUP)
                .setCallId(calls.incrementAndGet())
                .setMessage(message)
                .setType(type)
                .build();
    }

    private CompletableFuture<RaftClientReply> submit(Message message, RaftClientRequest.Type type) {
        RaftServer.Division self = division;
        try {
            return self == null
                    ? failedFuture(noMajority())
                    : self.getRaftServer()
                            .submitClientRequestAsync(request(self.getId(), message, type))
                            .thenApply(Peers::checked);
        } catch (IOException | RuntimeException failure) {
            return failedFuture(failure);
        }
    }

    private static RaftClientReply checked(RaftClientReply reply) {
        if (!reply.isSuccess()) {
            throw new CompletionException(reply.getException() != null ? reply.getException() : noMajority());
        }
        return reply;
    }

    /** Completes once this node has applied the entry. */
    CompletableFuture<?> append(Fragment fragment) {
        return submit(fragment.toMessage(), RaftClientRequest.writeRequestType())
                .orTimeout(APPEND_MILLIS, TimeUnit.MILLISECONDS);
    }

    /** A read, for which the leader sends heartbeats. Completes once this node has applied what that leader has committed. */
    CompletableFuture<?> spreadCommitIndex() {
        return submit(Message.EMPTY, RaftClientRequest.readRequestType());
    }

    /**
     * Completes once this node has applied all that was committed before the call. Callers share round trips.
     *
     * <p>It takes an entry through the log. The linearizable read of Ratis 3.2.0 is not enough: it asks a majority only
     * once for each commit index, so a leader that was paused or cut off goes on confirming its old state.
     */
    CompletableFuture<Void> caughtUp() {
        return caughtUp(System.nanoTime() + PATIENCE_MILLIS * 1_000_000);
    }

    private CompletableFuture<Void> caughtUp(long deadlineNanos) {
        CompletableFuture<Void> mine;
        synchronized (this) {
            waiting = waiting == null ? new CompletableFuture<>() : waiting;
            mine = waiting;
        }
        confirm();
        return mine.exceptionallyComposeAsync(
                failure -> System.nanoTime() - deadlineNanos < 0 ? caughtUp(deadlineNanos) : failedFuture(noMajority()),
                SHORTLY);
    }

    private void confirm() {
        CompletableFuture<Void> round;
        synchronized (this) {
            if (confirming || waiting == null) {
                return;
            }
            confirming = true;
            round = waiting;
            waiting = null;
        }
        // Asynchronously, because Ratis answers under locks of its own.
        var unused = passBarrier()
                .orTimeout(ATTEMPT_MILLIS, TimeUnit.MILLISECONDS)
                .whenCompleteAsync(
                        (reply, failure) -> {
                            synchronized (this) {
                                confirming = false;
                            }
                            confirm();
                            if (failure == null) {
                                round.complete(null);
                            } else {
                                round.completeExceptionally(failure);
                            }
                        },
                        Cluster.CALLBACKS);
    }

    private CompletableFuture<?> passBarrier() {
        RaftServer.Division self = division;
        if (self == null) {
            return failedFuture(noMajority());
        }
        Fragment barrier = Fragment.barrier(self.getId().toString());
        return self.getInfo().isLeader()
                ? append(barrier)
                : send(barrier.toMessage(), RaftClientRequest.writeRequestType())
                        .thenCompose(committed -> nudge(spreadCommitIndex(), barrier, FIRST_NUDGE_MILLIS));
    }

    /**
     * A follower that gets an entry after its commit hears of that commit only with the next message, which may be a
     * heartbeat away. Another barrier brings one sooner.
     */
    private CompletableFuture<?> nudge(CompletableFuture<?> applied, Fragment barrier, long afterMillis) {
        Runnable again = () -> {
            if (!applied.isDone()) {
                var unused = send(barrier.toMessage(), RaftClientRequest.writeRequestType())
                        .thenCompose(committed -> nudge(applied, barrier, 2 * afterMillis));
            }
        };
        var unused = Cluster.CALLBACKS.schedule(again, afterMillis, TimeUnit.MILLISECONDS);
        return applied;
    }

    /** Sends a message once. If it may have arrived but no answer does, the outcome is unknown. */
    CompletableFuture<byte[]> toLeader(byte[] message) {
        return send(wrap(message), RaftClientRequest.staleReadRequestType(0))
                .thenApply(reply -> reply.getMessage().getContent().toByteArray());
    }

    private CompletableFuture<RaftClientReply> send(Message message, RaftClientRequest.Type type) {
        RaftServer.Division self = requireNonNull(division);
        RaftPeerId id = self.getInfo().getLeaderId();
        RaftPeer leader = id == null ? null : self.getRaftConf().getPeer(id);
        if (leader == null) {
            return failedFuture(noMajority());
        }
        rpc.addRaftPeers(leader);
        RaftClientRequest request = request(leader.getId(), message, type);
        CompletableFuture<RaftClientReply> sent = completedFuture(request)
                .thenCompose(rpc::sendRequestAsyncUnordered)
                .thenApply(Peers::checked);
        carried.put(request.getCallId(), sent);
        return sent.handleAsync(
                (reply, failure) -> {
                    var unused = carried.remove(request.getCallId());
                    if (failure != null) {
                        rpc.handleException(leader.getId(), failure, true);
                        throw new StoreException(
                                Code.OUTCOME_UNKNOWN, "The leader did not answer; retry with the write's id", failure);
                    }
                    return reply;
                },
                Cluster.CALLBACKS);
    }

    CompletableFuture<Message> receive(Message message) {
        return receiver.apply(message.getContent().toByteArray()).thenApply(Peers::wrap);
    }

    private static Message wrap(byte[] bytes) {
        return Message.valueOf(UnsafeByteOperations.unsafeWrap(bytes));
    }

    /** A leader that is paused or cut off would never answer. */
    void leaderChanged() {
        carried.values().forEach(sent -> sent.completeExceptionally(new IOException("The leader has changed")));
    }

    /** Whether a node can be reached and knows of a committed entry. */
    boolean hasHistory(RaftPeer peer) {
        rpc.addRaftPeers(peer);
        GroupInfoRequest request =
                new GroupInfoRequest(client, peer.getId(), RatisSettings.GROUP, calls.incrementAndGet());
        return CompletableFuture.supplyAsync(() -> {
                    try {
                        return rpc.sendRequest(request).getCommitInfos().stream()
                                .anyMatch(info -> info.getCommitIndex() >= 0);
                    } catch (IOException | RuntimeException unreachable) {
                        rpc.handleException(peer.getId(), unreachable, true);
                        return false;
                    }
                })
                .completeOnTimeout(false, APPEND_MILLIS, TimeUnit.MILLISECONDS)
                .join();
    }

    CompletableFuture<?> setMembers(List<RaftPeer> members) throws IOException {
        RaftServer.Division self = requireNonNull(division);
        return self.getRaftServer()
                .setConfigurationAsync(new SetConfigurationRequest(
                        client, self.getId(), RatisSettings.GROUP, calls.incrementAndGet(), members))
                .thenApply(Peers::checked);
    }

    /** Names the node that is furthest on. After a mere step down, this one would often win the election again. */
    CompletableFuture<?> giveUpLead() {
        RaftServer.Division self = requireNonNull(division);
        RaftPeerId successor = self.getCommitInfos().stream()
                .sorted(Comparator.comparingLong(CommitInfoProto::getCommitIndex)
                        .reversed())
                .map(info -> RaftPeerId.valueOf(info.getServer().getId()))
                .filter(id -> !id.equals(self.getId()))
                .findFirst()
                .orElse(null);
        try {
            return self.getRaftServer()
                    .transferLeadershipAsync(new TransferLeadershipRequest(
                            client,
                            self.getId(),
                            RatisSettings.GROUP,
                            calls.incrementAndGet(),
                            successor,
                            PATIENCE_MILLIS));
        } catch (IOException failure) {
            return failedFuture(failure);
        }
    }

    @Override
    public void close() throws IOException {
        leaderChanged();
        rpc.close();
    }
}
