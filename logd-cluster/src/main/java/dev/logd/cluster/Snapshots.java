package dev.logd.cluster;

import static java.util.Objects.requireNonNull;

import dev.logd.storage.disk.Disk;
import dev.logd.storage.disk.LocalDisk;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.apache.ratis.server.protocol.TermIndex;
import org.apache.ratis.server.storage.FileInfo;
import org.apache.ratis.server.storage.RaftStorage;
import org.apache.ratis.statemachine.SnapshotInfo;
import org.apache.ratis.statemachine.SnapshotRetentionPolicy;
import org.apache.ratis.statemachine.StateMachineStorage;
import org.jspecify.annotations.Nullable;

/**
 * Ratis's snapshots. The diff files are the state, so taking one only writes an empty file whose name is a {@link Mark}
 * that a checkpoint has passed. Only when a node needs it does it get content: a backup, which may be newer than the
 * mark, as {@code NAME.mark.tar}. Such a file without its mark beside it has been received and is yet to be installed.
 */
final class Snapshots implements StateMachineStorage {
    private static final String ARCHIVE = ".tar";
    private static final long TRANSFER_MILLIS = 20_000;

    private final Disk disk = new LocalDisk();
    private final Backups backups;
    private @Nullable Path directory;
    private volatile @Nullable Snapshot latest;
    private volatile long heldUntilMillis;

    interface Backups {
        void writeTo(OutputStream out);
    }

    Snapshots(Backups backups) {
        this.backups = backups;
    }

    @Override
    public void init(RaftStorage storage) {
        directory = storage.getStorageDir().getStateMachineDir().toPath();
    }

    private Path file(String name) {
        return requireNonNull(directory).resolve(name);
    }

    /** The newest mark on disk. */
    @Nullable
    Mark find() throws IOException {
        return disk.list(requireNonNull(directory)).stream()
                .map(Mark::parse)
                .filter(Objects::nonNull)
                .max(Comparator.comparingLong(Mark::index))
                .orElse(null);
    }

    /** The archive that must be installed before this mark holds, if there is one. */
    @Nullable
    Path received(Mark mark) {
        return disk.exists(file(mark.name())) ? null : file(mark.name() + ARCHIVE);
    }

    /** Makes this the one snapshot. */
    void take(Mark mark) throws IOException {
        disk.createDirectories(requireNonNull(directory));
        disk.writeAll(file(mark.name()), new byte[0]);
        disk.sync(List.of(file(mark.name()), directory, requireNonNull(directory.getParent())));
        latest = new Snapshot(mark);
        for (String name : disk.list(directory)) {
            if (!name.equals(mark.name())) {
                disk.delete(file(name));
            }
        }
    }

    /** While a node is being brought up to date, it still needs the log from this snapshot on. */
    boolean isHeld() {
        return System.currentTimeMillis() < heldUntilMillis;
    }

    @Override
    public @Nullable SnapshotInfo getLatestSnapshot() {
        return latest;
    }

    @Override
    public void format() {}

    @Override
    public void cleanupOldSnapshots(SnapshotRetentionPolicy policy) {}

    @Override
    public @Nullable File getSnapshotDir() {
        return directory == null ? null : directory.toFile();
    }

    @Override
    public @Nullable File getTmpDir() {
        return directory == null ? null : directory.resolveSibling("tmp").toFile();
    }

    private final class Snapshot implements SnapshotInfo {
        private final Mark mark;
        private @Nullable FileInfo archive;
        private long packingMillis;

        Snapshot(Mark mark) {
            this.mark = mark;
        }

        @Override
        public TermIndex getTermIndex() {
            return TermIndex.valueOf(mark.term(), mark.index());
        }

        /** Ratis asks before it sends the snapshot, and again for each chunk. */
        @Override
        public synchronized List<FileInfo> getFiles() {
            long start = System.currentTimeMillis();
            try {
                if (archive == null) {
                    heldUntilMillis = Long.MAX_VALUE;
                    Path path = file(mark.name() + ARCHIVE);
                    disk.writeDraft(path, backups::writeTo);
                    archive = new FileInfo(path, null);
                    packingMillis = System.currentTimeMillis() - start;
                }
                return List.of(archive);
            } catch (IOException failure) {
                throw new UncheckedIOException(failure);
            } finally {
                heldUntilMillis = System.currentTimeMillis() + TRANSFER_MILLIS + 5 * packingMillis;
            }
        }

        @Override
        public String toString() {
            return mark.name();
        }
    }
}
