package dev.logd.storage.index;

import dev.logd.storage.disk.Damage;
import dev.logd.storage.disk.Disk;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Sorts more pairs than fit in memory, through files in a scratch directory. Of pairs with one key, the last wins. */
public final class Sorter implements Closeable {
    private static final long MEMORY_BYTES = 16 << 20;

    private final Disk disk;
    private final Path prefix;
    private final List<Run> spilled = new ArrayList<>();
    private final List<Pair> pairs = new ArrayList<>();
    private long heapBytes;

    /** The files' names start with {@code prefix}. */
    public Sorter(Disk disk, Path prefix) {
        this.disk = disk;
        this.prefix = prefix;
    }

    public void add(byte[] key, byte[] value) throws IOException {
        pairs.add(new Pair(key, value));
        heapBytes += key.length + value.length + 64;
        if (heapBytes > MEMORY_BYTES) {
            Path path = prefix.resolveSibling(prefix.getFileName() + "-" + spilled.size());
            disk.writeDraft(path, out -> RunWriter.write(Pairs.sorted(pairs), 0, out));
            spilled.add(new Run(disk, path, null, Damage.unlogged()));
            pairs.clear();
            heapBytes = 0;
        }
    }

    public Pairs sorted() throws IOException {
        return Pairs.merged(List.of(Run.merged(spilled, new byte[0], false), Pairs.sorted(pairs)));
    }

    @Override
    public void close() throws IOException {
        for (Run run : spilled) {
            run.release();
            disk.delete(run.path);
        }
    }
}
