package dev.logd.storage.select;

import dev.logd.storage.DocPath;
import dev.logd.storage.state.FieldIndex;
import dev.logd.storage.state.TargetState;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;

/**
 * Where an index has every document of a selection, and how much of the order it knows.
 *
 * @param narrowing how many fields and clauses of {@code where} narrow it by equality
 * @param bounded whether a range narrows it further
 * @param sortFrom the first of the index's fields that the order goes by
 * @param sorted how many of the order's fields the index has from there on
 * @param reverse whether it must be read backwards for those
 * @param complete whether its entries hold all of the order, so that only paths tell ties apart
 */
record IndexPlan(
        String name,
        FieldIndex index,
        List<KeyRange> ranges,
        int narrowing,
        boolean bounded,
        int sortFrom,
        int sorted,
        boolean reverse,
        boolean complete) {
    static final Comparator<IndexPlan> BY_MERIT = Comparator.comparingInt(IndexPlan::narrowing)
            .thenComparing(IndexPlan::complete)
            .thenComparingInt(IndexPlan::sorted)
            .thenComparing(IndexPlan::bounded);

    /** The one entry by which a document is counted, however many lead to it. */
    boolean isFirstEntry(byte[] entry, DocPath path, TargetState state) {
        for (byte[] own : index.entriesOf(path, state)) {
            if (ranges.stream().anyMatch(range -> range.holds(own))) {
                return Arrays.equals(own, entry);
            }
        }
        return false;
    }
}
