package dev.logd.storage.upkeep;

import static java.util.Objects.requireNonNull;

import dev.logd.storage.At;
import dev.logd.storage.Code;
import dev.logd.storage.StoreException;
import dev.logd.storage.StreamPath;
import dev.logd.storage.Target;
import dev.logd.storage.checkpoint.Checkpointer;
import dev.logd.storage.disk.Disk;
import dev.logd.storage.disk.Faults;
import dev.logd.storage.format.Entry;
import dev.logd.storage.format.Known;
import dev.logd.storage.format.Layout;
import dev.logd.storage.format.Line;
import dev.logd.storage.history.DiffFile;
import dev.logd.storage.history.Horizon;
import dev.logd.storage.index.Head;
import dev.logd.storage.index.Lookup;
import dev.logd.storage.read.Positions;
import dev.logd.storage.state.Published;
import dev.logd.storage.state.Replay;
import dev.logd.storage.state.State;
import dev.logd.storage.state.View;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Drops history up to a commit, while the store runs. It first moves the horizon, after which no answer relies on what
 * lies below it, and then replaces each file in one step. Cut short, it leaves only files that are longer than needed.
 */
public final class Compaction {
    private static final int FILES_A_BATCH = 500;
    private static final long BYTES_A_BATCH = 16 << 20;

    private final Checkpointer.Files files;
    private final Layout layout;
    private final Checkpointer checkpointer;
    private final Published published;
    private final int dedupCapacity;
    private volatile boolean stopping;

    /** History is kept from commit {@code before} on, which is later than {@code asked} if more had been dropped. */
    public record Result(long asked, long before, long files, long bytesFreed) {}

    /** Everything below the offset gives way to the base entry. */
    private record Cut(Entry base, long offset) {}

    public Compaction(
            Checkpointer.Files files,
            Layout layout,
            Checkpointer checkpointer,
            Published published,
            int dedupCapacity) {
        this.files = files;
        this.layout = layout;
        this.checkpointer = checkpointer;
        this.published = published;
        this.dedupCapacity = dedupCapacity;
    }

    /** The last commit that lies before a position. */
    public long lastBefore(At position, long nowMillis) throws IOException {
        try (View view = published.view()) {
            if (position instanceof At.Commit commit) {
                return commit.count() == view.commit() + 1
                        ? view.commit()
                        : Math.max(0, Positions.check(commit.count(), view.commit()) - 1);
            }
            return Positions.resolve(
                    view,
                    position instanceof At.Time time ? new At.Time(time.time().minusNanos(1)) : position,
                    nowMillis);
        } catch (StoreException fault) {
            if (fault.code() != Code.COMPACTED) {
                throw fault;
            }
            return 0;
        }
    }

    /** Call it on the upkeep lane. */
    public Result dropThrough(long commit) throws IOException {
        long horizon = checkpointer.afterCheckpoint(seq -> advance(commit));
        long[] totals = {0, 0};
        ArrayDeque<Target> batch = new ArrayDeque<>();
        try (Lookup all = files.index().lookup()) {
            all.forEachHead(head -> {
                batch.add(head.target());
                if (batch.size() == FILES_A_BATCH) {
                    rewriteAll(batch, horizon, totals);
                }
            });
        }
        rewriteAll(batch, horizon, totals);
        files.index().mergeAll(horizon);
        return new Result(commit + 1, horizon + 1, totals[0], totals[1]);
    }

    private long advance(long commit) throws IOException {
        Horizon old = files.history().horizon();
        if (commit > old.commit()) {
            Horizon next;
            try (View view = published.view()) {
                List<Known> retries = Retries.stored(view.index(), old, dedupCapacity);
                next = new Horizon(
                        commit,
                        view.timeOf(commit),
                        retries.stream()
                                .filter(known -> known.commit() <= commit)
                                .toList());
            }
            files.disk().replace(layout.horizon(), next::writeTo);
            files.history().advance(next);
            checkpointer.mark(false);
        }
        return files.history().horizon().commit();
    }

    /** Checkpoints get their turn between batches. */
    private void rewriteAll(ArrayDeque<Target> targets, long horizon, long[] totals) throws IOException {
        while (!targets.isEmpty()) {
            if (stopping) {
                throw Faults.closed();
            }
            checkpointer.exclusively(seq -> rewriteSome(targets, horizon, totals));
        }
    }

    private boolean rewriteSome(ArrayDeque<Target> targets, long horizon, long[] totals) throws IOException {
        Disk disk = files.disk();
        List<Path> rewritten = new ArrayList<>();
        Set<Path> directories = new LinkedHashSet<>();
        try (Lookup index = files.index().lookup()) {
            for (long copied = 0; copied < BYTES_A_BATCH && !targets.isEmpty(); ) {
                Head head = requireNonNull(index.head(targets.remove()));
                Path path = layout.history(head.target());
                try (DiffFile file = files.history().open(head.target())) {
                    Cut cut = findCut(index, head, file, horizon);
                    if (cut != null || file.resumes() > 0) {
                        directories.add(requireNonNull(path.getParent()));
                    }
                    if (cut != null) {
                        disk.writeDraft(Disk.draftOf(path), out -> {
                            file.writeCompacted(cut.base(), cut.offset(), head.bytes(), out);
                            totals[1] += file.physical(head.bytes()) - out.offset();
                        });
                        rewritten.add(path);
                        copied += head.bytes() - cut.offset();
                    }
                }
            }
            disk.sync(rewritten.stream().map(Disk::draftOf).toList());
            for (Path path : rewritten) {
                disk.rename(Disk.draftOf(path), path);
            }
        } catch (IOException | RuntimeException failure) {
            for (Path path : rewritten) {
                disk.delete(Disk.draftOf(path));
            }
            throw failure;
        }
        // What was dropped must not come back after a power cut.
        disk.sync(directories);
        totals[0] += rewritten.size();
        return true;
    }

    /** A document is cut after its last line up to the horizon, and a stream after its last deletion up to there. */
    private static @Nullable Cut findCut(Lookup index, Head head, DiffFile file, long horizon) throws IOException {
        boolean isStream = head.target() instanceof StreamPath;
        Lookup.Deletion deletion = isStream ? index.deletion(head.target(), horizon) : null;
        if (isStream && deletion == null) {
            return null;
        }
        Replay replay = new Replay(State.NEVER);
        Entry[] last = new Entry[1];
        long[] lastOffset = {0};
        file.scan(
                deletion != null ? deletion.offset() : index.anchor(head.target(), horizon),
                head.bytes(),
                (entry, offset, bytes) -> {
                    if (entry.commit() <= horizon) {
                        replay.add(entry, Line.of(entry, offset, bytes));
                        last[0] = entry;
                        lastOffset[0] = offset;
                    }
                    return deletion == null
                            ? entry.commit() <= horizon
                            : entry.commit() < deletion.commit()
                                    || !entry.change().deleted();
                });
        // A first line alone is as short as a base would be.
        if (last[0] == null || last[0].base() || lastOffset[0] == 0) {
            return null;
        }
        State state = replay.state();
        return new Cut(last[0].asBase(state.value()), state.bytes());
    }

    public void stop() {
        stopping = true;
    }
}
