package dev.logd.storage.rescue;

import static java.util.Objects.requireNonNull;

import dev.logd.storage.Code;
import dev.logd.storage.StoreException;
import dev.logd.storage.disk.Faults;
import dev.logd.storage.format.CheckedLine;
import dev.logd.storage.format.CommitStamp;
import dev.logd.storage.format.Layout;
import dev.logd.storage.format.StoredLine;
import dev.logd.storage.history.DiffFile;
import dev.logd.storage.history.History;
import dev.logd.storage.history.Horizon;
import dev.logd.storage.history.SeqFile;
import dev.logd.storage.history.WholeLines;
import dev.logd.storage.index.ByteBuilder;
import dev.logd.storage.index.ExternalSorter;
import dev.logd.storage.index.KeyValue;
import dev.logd.storage.index.KeyValues;
import dev.logd.storage.upkeep.HistoryScan;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * Gives up damaged files without the index, which would know their lines. Those are the writes that no file has. Each gets a
 * wiped line, so that every commit is whole again and the index can be built.
 */
final class LostHistories {
    private final Workshop shop;
    private final Layout layout;
    private final SeqFile seq;
    private final History history;
    private final Horizon horizon;
    private final Map<SeqFile.Reach, List<StoredLine>> lines = new LinkedHashMap<>();

    LostHistories(Workshop shop, Layout layout, SeqFile seq, History history, List<SeqFile.Reach> damaged) {
        this.shop = shop;
        this.layout = layout;
        this.seq = seq;
        this.history = history;
        this.horizon = history.horizon();
        damaged.forEach(reach -> lines.put(reach, new ArrayList<>()));
    }

    void standIn() throws IOException {
        try (HistoryScan scan = new HistoryScan(shop.disk(), layout, seq, history, shop.scratch());
                ExternalSorter known =
                        new ExternalSorter(shop.disk(), shop.scratch().resolve("known"))) {
            scan.forEachTarget(reach -> read(reach, known));
            addMissing(known.sorted());
        }
        for (Map.Entry<SeqFile.Reach, List<StoredLine>> each : lines.entrySet()) {
            each.getValue()
                    .sort(Comparator.comparingLong(StoredLine::commit)
                            .thenComparingInt(entry -> entry.stamp().part()));
            write(
                    each.getKey(),
                    each.getValue().stream().map(StoredLine::toBytes).toList());
        }
    }

    private void read(SeqFile.Reach reach, ExternalSorter known) throws IOException {
        List<StoredLine> salvaged = lines.get(reach);
        try (WholeLines whole = new WholeLines(shop.disk(), layout, reach.target())) {
            whole.seek(horizon.commit() + 1, 0);
            for (WholeLines.Line line;
                    (line = whole.peek()) != null && line.entry().commit() <= reach.seq();
                    whole.advance()) {
                CommitStamp stamp = line.entry().stamp();
                known.add(
                        new ByteBuilder().putLong(stamp.commit()).putInt(stamp.part()),
                        new ByteBuilder().putInt(stamp.parts()).putLong(stamp.timeMillis()));
                if (salvaged != null) {
                    salvaged.add(line.entry().wiped());
                }
            }
        }
    }

    /** A commit of which nothing is left gets the time of the one before it. */
    private void addMissing(KeyValues known) throws IOException {
        KeyValue next = known.next();
        long timeMillis = horizon.timeMillis();
        for (long commit = horizon.commit() + 1; commit <= seq.last().commit(); commit++) {
            BitSet found = new BitSet();
            int parts = 0;
            for (; next != null && ByteBuffer.wrap(next.key()).getLong() == commit; next = known.next()) {
                found.set(ByteBuffer.wrap(next.key()).getInt(Long.BYTES));
                parts = next.reader().getInt();
                timeMillis = next.reader().getLong(Integer.BYTES);
            }
            if (parts == 0 || found.cardinality() < parts) {
                addMissing(commit, found, parts, timeMillis);
            }
        }
    }

    /** Of several damaged targets, those whose last write it must be come first. For the rest it is a guess. */
    private void addMissing(long commit, BitSet found, int knownParts, long timeMillis) {
        ArrayDeque<SeqFile.Reach> endingHere = lines.keySet().stream()
                .filter(reach -> reach.seq() == commit
                        && requireNonNull(lines.get(reach)).stream().noneMatch(entry -> entry.commit() == commit))
                .collect(Collectors.toCollection(ArrayDeque::new));
        SeqFile.Reach otherwise = lines.keySet().stream()
                .filter(reach -> reach.seq() >= commit)
                .max(Comparator.comparingLong(SeqFile.Reach::bytes))
                .orElseThrow(() ->
                        Faults.damaged(layout.seq(), 0, "the files that it lists do not hold all of commit " + commit));
        int parts = knownParts > 0 ? knownParts : Math.max(1, endingHere.size());
        for (int part = found.nextClearBit(0); part < parts; part = found.nextClearBit(part + 1)) {
            SeqFile.Reach owner = endingHere.isEmpty() ? otherwise : endingHere.remove();
            requireNonNull(lines.get(owner)).add(StoredLine.lost(owner.target(), commit, part, parts, timeMillis));
        }
    }

    /** The file must come to the length that {@code meta/seq} has. A base takes up the rest, or else padding does. */
    private void write(SeqFile.Reach reach, List<byte[]> wiped) throws IOException {
        long spare =
                reach.bytes() - wiped.stream().mapToLong(line -> line.length).sum();
        if (spare < 0) {
            throw new StoreException(
                    Code.DAMAGED,
                    "Without the index, the lost writes of these paths cannot be told apart. Use --from for some");
        }
        boolean hasBase = horizon.commit() > 0 && spare > 0;
        history.replace(reach.target(), out -> {
            if (hasBase) {
                long commit = Math.min(reach.seq(), horizon.commit());
                DiffFile.writeBase(
                        StoredLine.lost(reach.target(), commit, 0, 1, horizon.timeMillis())
                                .asBase(null)
                                .toBytes(),
                        spare,
                        out);
            }
            for (int i = 0; i < wiped.size(); i++) {
                long padding = hasBase ? 0 : (spare + i) / wiped.size();
                out.write(CheckedLine.padded(wiped.get(i), Math.toIntExact(wiped.get(i).length + padding)));
            }
        });
    }
}
