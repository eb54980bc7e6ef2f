package dev.logd.cluster;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.logd.storage.disk.Disk;
import dev.logd.storage.disk.Faults;
import dev.logd.storage.disk.Io;
import dev.logd.storage.disk.LocalDisk;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.storage.FileInfo;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.statemachine.SnapshotInfo;
import org.apache.ratis.statemachine.SnapshotRetentionPolicy;
import org.apache.ratis.statemachine.StateMachineStorage;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Ratis's snapshots. The diff files are the state, so taking one only writes an empty file whose name is a {@link RaftPosition}
 * that a checkpoint has passed. Only when a node needs it does it get content: a backup, which may be newer than the
 * mark, as {@code NAME.mark.tar}. Such a file without its mark beside it has been received and is yet to be installed.
 */
final class Snapshots implements StateMachineStorage {
    private static final Logger LOG = LoggerFactory.getLogger(Snapshots.class);
    private static final String ARCHIVE = ".tar";
    private static final long TRANSFER_NANOS = TimeUnit.SECONDS.toNanos(10);
    private static final long RETRY_NANOS = TimeUnit.SECONDS.toNanos(30);

    private final Disk disk = new LocalDisk();
    private final Path directory;
    private final Io.Visitor<Path> packer;
    private volatile @Nullable Snapshot latest;
    private volatile boolean failing;

    @GuardedBy("this")
    private boolean packing;

    @GuardedBy("this")
    private long packingNanos;

    @GuardedBy("this")
    private long heldUntilNanos = System.nanoTime();

    @GuardedBy("this")
    private long retryAtNanos = System.nanoTime();

    /** The packer writes a backup to a file, and checks it. */
    Snapshots(Path directory, Io.Visitor<Path> packer) {
        this.directory = directory;
        this.packer = packer;
    }

    /** The newest mark on disk. */
    @Nullable
    RaftPosition find() throws IOException {
        return disk.list(directory).stream()
                .map(RaftPosition::parse)
                .filter(Objects::nonNull)
                .max(Comparator.comparingLong(RaftPosition::index))
                .orElse(null);
    }

    /** The archive that must be installed before this mark holds, if there is one. */
    @Nullable
    Path received(RaftPosition mark) {
        return disk.exists(directory.resolve(mark.name())) ? null : directory.resolve(mark.name() + ARCHIVE);
    }

    /** Makes this the one snapshot, and deletes the others and all archives. */
    synchronized void take(RaftPosition mark) throws IOException {
        Path file = directory.resolve(mark.name());
        disk.createDirectories(directory);
        disk.writeAll(file, new byte[0]);
        disk.sync(List.of(file, directory, requireNonNull(directory.getParent())));
        latest = new Snapshot(mark);
        for (String name : disk.list(directory)) {
            RaftPosition other = RaftPosition.parse(name);
            if (!name.equals(mark.name()) && (other == null || other.index() <= mark.index())) {
                disk.delete(directory.resolve(name));
            }
        }
    }

    /** As {@link #take}, unless a snapshot is on its way to or from this node. The log from that one on is still needed. */
    synchronized void offer(RaftPosition mark) throws IOException {
        Snapshot now = latest;
        if (!packing && System.nanoTime() - heldUntilNanos >= 0 && (now == null || now.getIndex() <= mark.index())) {
            take(mark);
        }
    }

    boolean hasArchive() {
        Snapshot now = latest;
        return now != null && now.archive != null;
    }

    synchronized void hold() {
        heldUntilNanos = System.nanoTime() + TRANSFER_NANOS + 3 * packingNanos;
    }

    /** Whether a snapshot can be sent. If not, it is packed in the background. */
    synchronized boolean isReady(SnapshotInfo wanted) {
        Snapshot snapshot = requireNonNull(latest);
        if (snapshot.archive != null) {
            hold();
            return snapshot.equals(wanted);
        }
        if (!packing && System.nanoTime() - retryAtNanos >= 0) {
            packing = true;
            Thread thread = new Thread(() -> pack(snapshot), "logd-snapshot");
            thread.setDaemon(true);
            thread.start();
        }
        return false;
    }

    private void pack(Snapshot snapshot) {
        long start = System.nanoTime();
        Path path = directory.resolve(snapshot.mark.name() + ARCHIVE);
        try {
            packer.visit(path);
            snapshot.archive = new FileInfo(path, null);
        } catch (IOException | RuntimeException failure) {
            LOG.error(
                    "Another node needs a snapshot, but none can be made here. {}",
                    Faults.of(failure).getMessage());
        } finally {
            packed(snapshot.archive != null, System.nanoTime() - start);
        }
    }

    private synchronized void packed(boolean whole, long nanos) {
        packing = false;
        failing = !whole;
        packingNanos = nanos;
        if (whole) {
            hold();
        } else {
            retryAtNanos = System.nanoTime() + RETRY_NANOS + 3 * nanos;
        }
    }

    /** Whether a snapshot was needed and could not be made, since {@link #forgetFailure}. */
    boolean isFailing() {
        return failing;
    }

    void forgetFailure() {
        failing = false;
    }

    @Override
    public @Nullable SnapshotInfo getLatestSnapshot() {
        return latest;
    }

    @Override
    public void init(RaftStorage storage) {}

    @Override
    public void format() {}

    @Override
    public void cleanupOldSnapshots(SnapshotRetentionPolicy policy) {}

    @Override
    public File getSnapshotDir() {
        return directory.toFile();
    }

    @Override
    public File getTmpDir() {
        return directory.resolveSibling("tmp").toFile();
    }

    private final class Snapshot implements SnapshotInfo {
        private final RaftPosition mark;
        private volatile @Nullable FileInfo archive;

        Snapshot(RaftPosition mark) {
            this.mark = mark;
        }

        @Override
        public TermIndex getTermIndex() {
            return TermIndex.valueOf(mark.term(), mark.index());
        }

        /** Ratis asks again for each chunk that it sends. */
        @Override
        public List<FileInfo> getFiles() {
            hold();
            FileInfo file = archive;
            return file == null ? List.of() : List.of(file);
        }

        @Override
        public String toString() {
            return mark.name();
        }
    }
}
