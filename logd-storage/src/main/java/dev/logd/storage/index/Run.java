package dev.logd.storage.index;

import com.github.benmanes.caffeine.cache.Cache;
import dev.logd.storage.disk.Disk;
import dev.logd.storage.disk.Faults;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** An index file, open for reading. It closes when its last user releases it. */
final class Run {
    private static final int FOOTER_BYTES = 28;

    private final Path path;
    private final Disk.File file;
    private final @Nullable Cache<Place, Block> cache;
    private final long byteSize;
    private final int height;
    private final long stamp;
    private final Block root;
    private final AtomicInteger users = new AtomicInteger();

    record Place(Run run, long offset) {}

    Run(Disk disk, Path path, @Nullable Cache<Place, Block> cache) throws IOException {
        this.path = path;
        this.cache = cache;
        this.file = disk.read(path);
        try {
            byteSize = file.size();
            ByteBuffer footer = ByteBuffer.wrap(read(Math.max(0, byteSize - FOOTER_BYTES), FOOTER_BYTES));
            root = new Block(read(footer.getLong(), footer.getInt()));
            height = footer.getInt();
            stamp = footer.getLong();
        } catch (IOException | RuntimeException failure) {
            file.close();
            throw failure;
        }
    }

    Path path() {
        return path;
    }

    Disk.File file() {
        return file;
    }

    long byteSize() {
        return byteSize;
    }

    /** The time of the run's last commit, which tells it from a run of another history. */
    long stamp() {
        return stamp;
    }

    void retain() {
        users.incrementAndGet();
    }

    void release() throws IOException {
        if (users.decrementAndGet() <= 0) {
            file.close();
        }
    }

    /** The pairs from this key on. A long scan leaves the cache alone. */
    Pairs from(byte[] key, boolean cached) throws IOException {
        Cursor cursor = new Cursor(key, cached);
        return () -> {
            Pair pair = cursor.pair();
            if (pair != null) {
                cursor.move(1);
            }
            return pair;
        };
    }

    @Nullable
    Pair ceiling(byte[] key) throws IOException {
        return new Cursor(key, true).pair();
    }

    @Nullable
    Pair floor(byte[] key) throws IOException {
        Cursor cursor = new Cursor(key, true);
        Pair ceiling = cursor.pair();
        if (ceiling != null && Arrays.equals(ceiling.key(), key)) {
            return ceiling;
        }
        cursor.move(-1);
        return cursor.pair();
    }

    private byte[] read(long offset, int length) throws IOException {
        byte[] bytes = file.read(offset, length);
        if (bytes.length != length || !Block.isSealed(bytes)) {
            throw Faults.damaged(
                    path,
                    offset,
                    "a block fails its checksum. Stop logd, delete the index directory, and start it again");
        }
        return bytes;
    }

    /** A path from the root to a pair, or to just outside the first or last leaf. */
    private final class Cursor {
        private final Block[] blocks = new Block[height];
        private final int[] at = new int[height];
        private final int leaf = height - 1;
        private final boolean cached;

        Cursor(byte[] key, boolean cached) throws IOException {
            this.cached = cached;
            blocks[0] = root;
            for (int level = 0; level < leaf; level++) {
                at[level] = Math.min(blocks[level].ceiling(key), blocks[level].count() - 1);
                blocks[level + 1] = child(level);
            }
            at[leaf] = blocks[leaf].ceiling(key);
        }

        @Nullable
        Pair pair() {
            return holds(leaf, at[leaf]) ? blocks[leaf].pair(at[leaf]) : null;
        }

        void move(int step) throws IOException {
            int level = leaf;
            while (level >= 0 && !holds(level, at[level] + step)) {
                level--;
            }
            if (level < 0) {
                at[leaf] += step;
                return;
            }
            at[level] += step;
            for (; level < leaf; level++) {
                blocks[level + 1] = child(level);
                at[level + 1] = step > 0 ? 0 : blocks[level + 1].count() - 1;
            }
        }

        private boolean holds(int level, int index) {
            return index >= 0 && index < blocks[level].count();
        }

        private Block child(int level) throws IOException {
            ByteBuffer pointer = blocks[level].pair(at[level]).reader();
            Place place = new Place(Run.this, Bytes.getVarint(pointer));
            Block block = cache == null ? null : cache.getIfPresent(place);
            if (block == null) {
                block = new Block(read(place.offset(), (int) Bytes.getVarint(pointer)));
                if (cached && cache != null) {
                    cache.put(place, block);
                }
            }
            return block;
        }
    }
}
