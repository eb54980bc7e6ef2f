package dev.logd.storage.engine;

import dev.logd.storage.StoreException;
import dev.logd.storage.checkpoint.Checkpointer;
import dev.logd.storage.disk.Disk;
import dev.logd.storage.format.Layout;
import dev.logd.storage.history.Checkpoint;
import dev.logd.storage.history.History;
import dev.logd.storage.history.Horizon;
import dev.logd.storage.history.SeqFile;
import dev.logd.storage.index.Index;
import dev.logd.storage.upkeep.IndexRebuild;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Brings the checkpointed part of a data directory into use. The journal is replayed on top of it. */
final class Recovery {
    private static final Logger LOG = LoggerFactory.getLogger(Recovery.class);

    private Recovery() {}

    static Checkpointer.Files open(Disk disk, Layout layout, long indexCacheBytes) throws IOException {
        SeqFile seq = SeqFile.open(disk, layout);
        seq.secure();
        History history =
                new History(disk, layout, Horizon.read(disk, layout, seq.last().horizon()));
        Index index = openIndex(disk, layout, seq.last(), indexCacheBytes);
        if (index == null) {
            LOG.info("Rebuilding {} from the diff files", layout.index());
            index = new Index(disk, layout.index(), indexCacheBytes);
            index.deleteOthers();
            IndexRebuild.run(disk, layout, seq, history, index);
        }
        index.deleteOthers();
        return new Checkpointer.Files(disk, seq, history, index);
    }

    private static @Nullable Index openIndex(Disk disk, Layout layout, Checkpoint checkpoint, long cacheBytes)
            throws IOException {
        Index index = new Index(disk, layout.index(), cacheBytes);
        try {
            if (index.open(checkpoint.commit(), checkpoint.timeMillis())) {
                return index;
            }
        } catch (StoreException damaged) {
            LOG.warn("{}", damaged.getMessage());
        }
        index.close();
        return null;
    }
}
