package dev.logd.storage.upkeep;

import dev.logd.storage.StoreException;
import dev.logd.storage.disk.Disk;
import dev.logd.storage.disk.Faults;
import dev.logd.storage.disk.Io;
import dev.logd.storage.format.CommitStamp;
import dev.logd.storage.format.Layout;
import dev.logd.storage.history.DiffFile;
import dev.logd.storage.history.History;
import dev.logd.storage.history.SeqFile;
import dev.logd.storage.index.ByteBuilder;
import dev.logd.storage.index.CommitLocation;
import dev.logd.storage.index.ExternalSorter;
import dev.logd.storage.index.IndexKeys;
import dev.logd.storage.index.KeyValue;
import dev.logd.storage.index.KeyValues;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Reads every diff file as far as {@code meta/seq} says, and then hands over the lines' places in commit order. */
public final class HistoryScan implements Closeable {
    private final SeqFile seq;
    private final History history;
    private final Path seqPath;
    private final ExternalSorter reaches;
    private final ExternalSorter places;

    interface CommitVisitor {
        void visit(long commit, List<CommitLocation.Place> lines) throws IOException;
    }

    public HistoryScan(Disk disk, Layout layout, SeqFile seq, History history, Path scratch) {
        this.seq = seq;
        this.history = history;
        this.seqPath = layout.seq();
        this.reaches = new ExternalSorter(disk, scratch.resolve("reaches"));
        this.places = new ExternalSorter(disk, scratch.resolve("places"));
    }

    /** Visits each target once, with its newest line in {@code meta/seq}. */
    public void forEachTarget(Io.Visitor<SeqFile.Reach> visitor) throws IOException {
        seq.forEach(reach -> reaches.add(
                new ByteBuilder().put(IndexKeys.head(reach.target())),
                new ByteBuilder().putVarint(reach.seq()).putVarint(reach.bytes())));
        KeyValues sorted = reaches.sorted();
        for (KeyValue pair = sorted.next(); pair != null; pair = sorted.next()) {
            ByteBuffer value = pair.reader();
            visitor.visit(new SeqFile.Reach(
                    IndexKeys.targetOfHead(pair.key()), ByteBuilder.getVarint(value), ByteBuilder.getVarint(value)));
        }
    }

    /** Notes where each of a target's lines is, and shows it to the visitor. */
    void scan(SeqFile.Reach reach, DiffFile file, DiffFile.Visitor visitor) throws IOException {
        long[] last = {0};
        file.scan(0, reach.bytes(), (entry, offset, bytes) -> {
            CommitStamp stamp = entry.stamp();
            ByteBuilder key = new ByteBuilder().putLong(stamp.commit()).putInt(stamp.part());
            if (entry.base()) {
                // One that stands for lost lines may have the stamp of another target's.
                key.putTarget(reach.target());
            }
            ByteBuilder parts = new ByteBuilder().putVarint(stamp.parts());
            places.add(key, new CommitLocation.Place(reach.target(), offset, bytes.length).writeTo(parts));
            last[0] = stamp.commit();
            return visitor.visit(entry, offset, bytes);
        });
        if (last[0] != reach.seq()) {
            throw file.damaged(reach.bytes(), seqPath + " says that the history reaches commit " + reach.seq());
        }
    }

    /** Visits the commits of the lines that were scanned. Each one above the horizon must be there, and whole. */
    void forEachCommit(CommitVisitor visitor) throws IOException {
        KeyValues sorted = places.sorted();
        long horizon = history.horizon().commit();
        long expected = horizon + 1;
        for (KeyValue pair = sorted.next(); pair != null; ) {
            long commit = ByteBuffer.wrap(pair.key()).getLong();
            long parts = 0;
            List<CommitLocation.Place> lines = new ArrayList<>();
            for (; pair != null && ByteBuffer.wrap(pair.key()).getLong() == commit; pair = sorted.next()) {
                ByteBuffer value = pair.reader();
                parts = ByteBuilder.getVarint(value);
                lines.add(CommitLocation.Place.read(value));
            }
            if (commit > horizon && (commit != expected || lines.size() != parts)) {
                throw notWhole(expected);
            }
            expected = Math.max(expected, commit + 1);
            visitor.visit(commit, lines);
        }
        if (expected != seq.last().commit() + 1) {
            throw notWhole(expected);
        }
    }

    private StoreException notWhole(long commit) {
        return Faults.damaged(seqPath, seq.end(), "the files that it lists do not hold all of commit " + commit);
    }

    @Override
    public void close() throws IOException {
        reaches.close();
        places.close();
    }
}
