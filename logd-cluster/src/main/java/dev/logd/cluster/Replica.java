package dev.logd.cluster;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.logd.storage.At;
import dev.logd.storage.Code;
import dev.logd.storage.StoreException;
import dev.logd.storage.disk.Faults;
import dev.logd.storage.engine.Engine;
import dev.logd.storage.schedule.Scheduler;
import dev.logd.storage.schedule.ThreadScheduler;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.protocol.Message;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftGroupMemberId;
import org.apache.ratis.protocol.RaftPeerId;
import org.apache.ratis.server.RaftServer;
import org.apache.ratis.server.raftlog.RaftLog;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.statemachine.StateMachineStorage;
import org.apache.ratis.statemachine.TransactionContext;
import org.apache.ratis.statemachine.impl.BaseStateMachine;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.apache.ratis.util.LifeCycle;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Ratis's state machine: this node's store. One thread of Ratis's applies entries and takes and installs snapshots. */
final class Replica extends BaseStateMachine {
    private static final Logger LOG = LoggerFactory.getLogger(Replica.class);

    private final ClusterConfig config;
    private final NodeDirectory directory;
    private final NodeDirectory.Seed seed;
    private final Peers peers;
    private final Consumer<Engine> onOpen;
    private final Snapshots snapshots = new Snapshots(this::backUp);

    /** Places between batches that a checkpoint has yet to pass, oldest first. */
    private final ArrayDeque<Mark> marks = new ArrayDeque<>();

    private volatile @Nullable Run run;
    private volatile @Nullable StoreException fault;

    private volatile boolean paused;
    private long logCommit;
    private long origin;
    private long partialBatch;
    private ByteString partial = ByteString.EMPTY;

    /** The store is opened anew after each installed snapshot. */
    record Run(Engine engine, RaftJournal journal) {}

    Replica(
            ClusterConfig config,
            NodeDirectory directory,
            NodeDirectory.Seed seed,
            Peers peers,
            Consumer<Engine> onOpen) {
        this.config = config;
        this.directory = directory;
        this.seed = seed;
        this.peers = peers;
        this.onOpen = onOpen;
    }

    Run run() {
        return requireNonNull(run);
    }

    /** Why this node has left the cluster, if it has. */
    @Nullable
    StoreException fault() {
        return fault;
    }

    @Override
    public void initialize(RaftServer server, RaftGroupId group, RaftStorage storage) throws IOException {
        super.initialize(server, group, storage);
        snapshots.init(storage);
        if (seed.commit() > 0 && snapshots.find() == null) {
            // With the log starting after a snapshot, every other node gets the data by Ratis's own transfer.
            snapshots.take(new Mark(0, 1, seed.commit(), seed.origin()));
        }
        load();
    }

    @Override
    public void pause() {
        paused = true;
    }

    @Override
    public LifeCycle.State getLifeCycleState() {
        return paused ? LifeCycle.State.PAUSED : LifeCycle.State.RUNNING;
    }

    @Override
    public void reinitialize() throws IOException {
        LOG.info("Installing a snapshot from the leader");
        run().engine().close();
        load();
        paused = false;
    }

    private void load() throws IOException {
        Mark mark = snapshots.find();
        if (mark != null) {
            origin = seed.origin() == 0 ? mark.origin() : seed.origin();
            checkOrigin(mark.origin());
            Path archive = snapshots.received(mark);
            if (archive != null) {
                directory.install(archive, config.archives());
            }
            snapshots.take(mark);
            updateLastAppliedTermIndex(mark.term(), mark.index());
        }
        logCommit = mark == null ? 0 : mark.commit();

        marks.clear();
        partial = ByteString.EMPTY;
        Scheduler scheduler = new ThreadScheduler();
        RaftJournal journal = new RaftJournal(peers, scheduler, origin);
        Engine engine = directory.open(scheduler, journal);
        engine.transactions().sweep(true);
        onOpen.accept(engine);
        run = new Run(engine, journal);
    }

    private void checkOrigin(long found) {
        if (found != origin) {
            throw leave(directory.foreignData());
        }
    }

    private StoreException leave(Throwable cause) {
        StoreException reason = new StoreException(
                Code.UNAVAILABLE, "This node has left the cluster until it is restarted. " + cause.getMessage(), cause);
        LOG.error("{}", reason.getMessage());
        fault = reason;
        return reason;
    }

    @Override
    public CompletableFuture<Message> applyTransaction(TransactionContext transaction) {
        LogEntryProto entry = transaction.getLogEntry();
        Fragment fragment = Fragment.parse(entry.getStateMachineLogEntry().getLogData());
        if (!fragment.isBarrier()) {
            checkOrigin(fragment.origin());
        }
        try {
            apply(fragment);
        } catch (IOException | InterruptedException | RuntimeException failure) {
            // Ratis stops this node when its state machine throws.
            throw leave(failure);
        }
        if (partial.isEmpty()) {
            if (!marks.isEmpty() && marks.getLast().commit() == logCommit) {
                marks.removeLast();
            }
            marks.add(new Mark(entry.getTerm(), entry.getIndex(), logCommit, origin));
        }
        updateLastAppliedTermIndex(entry.getTerm(), entry.getIndex());
        return completedFuture(Message.EMPTY);
    }

    private void apply(Fragment fragment) throws IOException, InterruptedException {
        Run now = run();
        if (fragment.commits() == 0) {
            if (fragment.compactBefore() > now.engine().status().horizon() + 1) {
                var unused = now.engine()
                        .compact(new At.Commit(fragment.compactBefore()))
                        .whenComplete((done, failure) -> {
                            if (failure != null) {
                                LOG.warn(
                                        "Compaction failed on this node: {}",
                                        Faults.of(failure).getMessage());
                            }
                        });
            }
            return;
        }
        // A batch that another has interrupted is dropped, by every replica alike.
        boolean continues = fragment.batch() == partialBatch && fragment.offset() == partial.size();
        ByteString lines = fragment.offset() == 0
                ? fragment.part()
                : continues ? partial.concat(fragment.part()) : ByteString.EMPTY;
        partialBatch = fragment.batch();
        partial = fragment.isLast() ? ByteString.EMPTY : lines;
        if (fragment.isLast() && lines.size() == fragment.length() && fragment.base() == logCommit) {
            awaitRoom(now.engine());
            logCommit += fragment.commits();
            if (logCommit > now.engine().commit()) {
                now.journal().apply(fragment, lines, directory.layout().raft());
            }
        }
    }

    /** A node whose checkpoints are behind lags, so that its memory does not grow. */
    private void awaitRoom(Engine engine) throws InterruptedException {
        while (!engine.hasRoom()
                && !engine.watchers().ended()
                && !engine.status().halted()) {
            Thread.sleep(5);
        }
        Engine.Status status = engine.status();
        if (status.halted()) {
            throw requireNonNull(status.fault());
        }
    }

    @Override
    public long takeSnapshot() throws IOException {
        Mark passed = null;
        while (!snapshots.isHeld()
                && !paused
                && !marks.isEmpty()
                && marks.getFirst().commit() <= run().journal().checkpointed()) {
            passed = marks.removeFirst();
        }
        if (passed == null) {
            return RaftLog.INVALID_LOG_INDEX;
        }
        snapshots.take(passed);
        return passed.index();
    }

    private void backUp(OutputStream out) {
        Engine engine = run().engine();
        engine.scheduler().await(engine.backup(config.archives().writer(out)));
    }

    @Override
    public StateMachineStorage getStateMachineStorage() {
        return snapshots;
    }

    @Override
    public CompletableFuture<Message> query(Message request) {
        return completedFuture(Message.EMPTY);
    }

    @Override
    public CompletableFuture<Message> queryStale(Message request, long minIndex) {
        return peers.receive(request);
    }

    @Override
    public void notifyLeaderReady() {
        run().engine().transactions().sweep(true);
        run().journal().lead(true);
        var unused = run().journal().announce(0);
    }

    @Override
    public void notifyNotLeader(Collection<TransactionContext> pending) {
        stepDown();
    }

    @Override
    public void notifyLeaderChanged(RaftGroupMemberId self, @Nullable RaftPeerId leader) {
        LOG.info("The leader is {}", leader == null ? "unknown" : leader);
        peers.leaderChanged();
    }

    /** Open transactions live on the leader alone, and end with its lead. */
    void stepDown() {
        Run now = run;
        if (now != null && now.journal().takesWrites()) {
            now.journal().lead(false);
            var unused = now.engine().scheduler().call(Scheduler.Lane.WORK, () -> {
                now.engine().transactions().sweep(true);
                return true;
            });
        }
    }

    @Override
    public void notifyLogFailed(Throwable cause, LogEntryProto entry) {
        var unused = leave(cause);
    }
}
