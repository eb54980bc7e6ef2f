package dev.logd.storage.upkeep;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.logd.storage.Labels;
import dev.logd.storage.StoreException;
import dev.logd.storage.Target;
import dev.logd.storage.checkpoint.Checkpointer;
import dev.logd.storage.disk.DamagedFiles;
import dev.logd.storage.format.CommitStamp;
import dev.logd.storage.format.Erasure;
import dev.logd.storage.format.StoredLine;
import dev.logd.storage.history.DiffFile;
import dev.logd.storage.history.WholeLines;
import dev.logd.storage.index.ByteBuilder;
import dev.logd.storage.index.CommitLocation;
import dev.logd.storage.index.ExternalSorter;
import dev.logd.storage.index.IndexKeys;
import dev.logd.storage.index.IndexReader;
import dev.logd.storage.index.IndexTerms;
import dev.logd.storage.index.KeyValue;
import dev.logd.storage.index.KeyValues;
import java.io.Closeable;
import java.io.IOException;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Tells which tags and types a commit still has once some targets are wiped. It must be asked in the order of the index's
 * keys, which lets it walk the labels of the other targets from a sorted file.
 */
final class SurvivingLabels implements IndexKeys.Liveness, Closeable {
    private static final int PAGE_BITS = 14;

    private final Checkpointer.Files files;
    private final IndexReader index;
    private final long horizon;
    private final LiveLabels compacted;
    private final Map<Long, BitSet> wipedCommits = new HashMap<>();
    private final ExternalSorter sorter;
    private KeyValues survivors = () -> null;
    private @Nullable KeyValue next;

    SurvivingLabels(Checkpointer.Files files, IndexReader index) {
        this.files = files;
        this.index = index;
        this.horizon = files.history().horizon().commit();
        this.compacted = new LiveLabels(index, files.history());
        this.sorter = new ExternalSorter(files.disk(), files.layout().index().resolve("labels"));
    }

    /** Call it once, after the targets' files are wiped. */
    void collect(Set<Target> wiped) throws IOException {
        for (Target target : wiped) {
            try (WholeLines lines = new WholeLines(files.disk(), files.layout(), target)) {
                for (WholeLines.Line line; (line = lines.peek()) != null; lines.advance()) {
                    StoredLine entry = line.entry();
                    if (entry.change().erasure() == Erasure.WIPED && !entry.base() && !isWiped(entry.commit())) {
                        wipedCommits
                                .computeIfAbsent(entry.commit() >> PAGE_BITS, unused -> new BitSet())
                                .set(bitOf(entry.commit()));
                        addOthers(entry.stamp());
                    }
                }
            }
        }
        survivors = sorter.sorted();
        next = survivors.next();
    }

    private void addOthers(CommitStamp wiped) throws IOException {
        CommitLocation located = wiped.parts() == 1 ? null : index.locate(wiped.commit());
        for (CommitLocation.Place place : located == null ? List.<CommitLocation.Place>of() : located.places()) {
            try (DiffFile file = files.history().open(place.target())) {
                if (place.offset() >= file.resumes()) {
                    Labels labels = file.read(wiped.commit(), place.offset(), place.length())
                            .line()
                            .labels();
                    for (String term : IndexTerms.of(labels)) {
                        sorter.add(new KeyValue(keyOf(term, wiped.commit()), new byte[0]));
                    }
                }
            } catch (StoreException fault) {
                DamagedFiles.only(fault);
            }
        }
    }

    @Override
    public boolean has(String term, long commit) throws IOException {
        if (!isWiped(commit)) {
            return commit > horizon || compacted.has(term, commit);
        }
        byte[] key = keyOf(term, commit);
        while (next != null && Arrays.compareUnsigned(next.key(), key) < 0) {
            next = survivors.next();
        }
        return next != null && Arrays.equals(next.key(), key);
    }

    private boolean isWiped(long commit) {
        BitSet page = wipedCommits.get(commit >> PAGE_BITS);
        return page != null && page.get(bitOf(commit));
    }

    private static int bitOf(long commit) {
        return (int) (commit & ((1 << PAGE_BITS) - 1));
    }

    private static byte[] keyOf(String term, long commit) {
        return new ByteBuilder().putSized(term.getBytes(UTF_8)).putLong(commit).toArray();
    }

    @Override
    public void close() throws IOException {
        sorter.close();
    }
}
