package dev.logd.storage.upkeep;

import static java.util.Objects.requireNonNull;

import dev.logd.storage.StoreException;
import dev.logd.storage.StreamPath;
import dev.logd.storage.Target;
import dev.logd.storage.checkpoint.Checkpointer;
import dev.logd.storage.disk.DamagedFiles;
import dev.logd.storage.format.CheckedLine;
import dev.logd.storage.format.CommitStamp;
import dev.logd.storage.format.Layout;
import dev.logd.storage.format.StoredLine;
import dev.logd.storage.history.DiffFile;
import dev.logd.storage.history.Horizon;
import dev.logd.storage.history.WholeLines;
import dev.logd.storage.index.CommitLocation;
import dev.logd.storage.index.IndexReader;
import dev.logd.storage.index.IndexTerms;
import dev.logd.storage.index.TargetHead;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * Rewrites an erased target's file. Each line before the erasure keeps its length, so every offset in the index stays right,
 * and so does the fingerprint by which a cluster's nodes compare themselves.
 */
record HistoryWipe(Checkpointer.Files files, IndexReader index, Target target, long erasure) {

    /** Where the index has one of the target's lines, and what stands in for that if it is lost. */
    private record Placed(CommitLocation.Place place, StoredLine standIn) {}

    /** No checkpoint may run meanwhile, and the last must have the erasure. */
    void run() throws IOException {
        TargetHead head = requireNonNull(index.head(target));
        try (DiffFile file = files.history().open(target)) {
            files.history()
                    .replace(
                            target,
                            out -> file.scan(0, head.bytes(), (entry, offset, bytes) -> {
                                byte[] line = wiped(entry, bytes);
                                if (entry.base()) {
                                    DiffFile.writeBase(line, file.resumes(), out);
                                } else {
                                    out.write(line);
                                }
                                return true;
                            }));
        } catch (StoreException fault) {
            DamagedFiles.only(fault);
            rebuild(placesUpTo(head.seq()));
        }
    }

    private byte[] wiped(StoredLine entry, byte[] bytes) {
        if (entry.commit() >= erasure) {
            return bytes;
        }
        byte[] line = entry.wiped().toBytes();
        return entry.base() ? line : CheckedLine.padded(line, bytes.length);
    }

    /** For a damaged file. A line from after the erasure that is lost stays a hole. */
    private void rebuild(List<Placed> places) throws IOException {
        Horizon horizon = files.history().horizon();
        Placed first = places.get(0);
        try (WholeLines whole = new WholeLines(files.disk(), files.layout(), target)) {
            files.history().replace(target, out -> {
                if (first.place().offset() > 0) {
                    long commit = Math.min(horizon.commit(), first.standIn().commit() - 1);
                    StoredLine base = StoredLine.lost(target, commit, 0, 1, horizon.timeMillis())
                            .asBase(null);
                    DiffFile.writeBase(base.toBytes(), first.place().offset(), out);
                }
                for (Placed placed : places) {
                    CommitStamp stamp = placed.standIn().stamp();
                    WholeLines.Line line = whole.seek(stamp.commit(), stamp.part());
                    int length = placed.place().length();
                    out.write(
                            line != null && line.bytes().length == length
                                    ? wiped(line.entry(), line.bytes())
                                    : stamp.commit() <= erasure
                                            ? CheckedLine.padded(
                                                    placed.standIn().toBytes(), length)
                                            : new byte[length]);
                }
            });
        }
    }

    /** The last lines that follow each other without a gap. Below the horizon, the index has only some. */
    private List<Placed> placesUpTo(long seq) throws IOException {
        List<Placed> places = new ArrayList<>();
        long end = 0;
        for (long commit = candidateAfter(0); commit != 0 && commit <= seq; commit = candidateAfter(commit)) {
            CommitLocation located = index.locate(commit);
            for (int part = 0; located != null && part < located.places().size(); part++) {
                CommitLocation.Place place = located.places().get(part);
                if (place.target().equals(target)) {
                    if (place.offset() != end) {
                        places.clear();
                    }
                    end = place.offset() + place.length();
                    places.add(new Placed(
                            place,
                            StoredLine.lost(
                                    target, commit, part, located.places().size(), located.timeMillis())));
                }
            }
        }
        return places;
    }

    /** Streams and the rules have lines that no term leads to. */
    private long candidateAfter(long commit) throws IOException {
        return target instanceof StreamPath || target.equals(Layout.RULES)
                ? commit + 1
                : index.posting(IndexTerms.of(target), commit + 1, false);
    }
}
