package dev.logd.storage.disk;

import static java.util.Objects.requireNonNull;

import dev.logd.storage.StoreException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.SplittableRandom;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a full disk from being a dead end. While the disk is low on room, a file holds some of it in reserve. When the
 * disk fills, the file goes, and what it frees is for checkpoints, deletes and compaction. Other writes are refused
 * until the reserve fits again.
 */
public final class DiskReserve {
    /** Writes need this much beyond the reserve. With half of it left, the disk counts as full. */
    public static final long MARGIN_BYTES = 1 << 20;

    private static final Logger LOG = LoggerFactory.getLogger(DiskReserve.class);
    private static final long MAX_RESERVE_BYTES = 32 << 20;
    private static final long LOW_BYTES = 4L << 30;

    private final Disk disk;
    private final Path file;
    private final LongSupplier owedBytes;
    private volatile boolean held;
    private volatile boolean lacking;
    private volatile long freeBytes = Disk.Space.UNKNOWN.freeBytes();

    /** Takes what the next checkpoints will need. */
    public DiskReserve(Disk disk, Path file, LongSupplier owedBytes) {
        this.disk = disk;
        this.file = file;
        this.owedBytes = owedBytes;
        this.held = disk.exists(file);
    }

    /** As of the last {@link #check}. */
    public long freeBytes() {
        return freeBytes;
    }

    /** Why writes that take room are refused, if they are. */
    public @Nullable StoreException lack() {
        long missing = lacking ? missingBytes(space()) : 0;
        return missing > 0 ? Faults.diskFull(missing, null) : null;
    }

    /** Measures the disk, and gives the reserve up if it is full. */
    public synchronized void check() {
        Disk.Space space = space();
        if (held && space.freeBytes() < MARGIN_BYTES / 2) {
            release();
            return;
        }
        freeBytes = space.freeBytes();
        boolean now = !held && missingBytes(space) > 0;
        if (now != lacking) {
            LOG.warn(now ? "The disk is full, so only deletes are taken" : "The disk has room again");
        }
        lacking = now;
    }

    /** Gives the reserve up. */
    public synchronized void release() {
        try {
            disk.delete(file);
        } catch (IOException failure) {
            LOG.warn("Could not delete {}: {}", file, failure.toString());
        }
        held = false;
        check();
    }

    /** Sets the reserve aside, if it is wanted and fits. */
    public synchronized void replenish() {
        if (held || lacking || freeBytes >= LOW_BYTES) {
            return;
        }
        long size = reserveBytes(space());
        // Zeros would take no room on a file system that compresses.
        SplittableRandom noise = new SplittableRandom();
        byte[] chunk = new byte[1 << 16];
        try {
            disk.writeTemporary(file, out -> {
                while (out.offset() < size) {
                    noise.nextBytes(chunk);
                    out.write(chunk);
                }
            });

            held = true;
        } catch (IOException failure) {
            LOG.debug("Could not write {}", file, failure);
        }
        check();
    }

    private Disk.Space space() {
        return disk.space(requireNonNull(file.getParent()));
    }

    private long missingBytes(Disk.Space space) {
        return reserveBytes(space) + MARGIN_BYTES + owedBytes.getAsLong() - space.freeBytes();
    }

    private static long reserveBytes(Disk.Space space) {
        return Math.min(MAX_RESERVE_BYTES, space.totalBytes() / 8);
    }
}
