package dev.logd.match.value;

import dev.logd.match.Budget;
import dev.logd.match.Internals;
import dev.logd.match.Json;
import dev.logd.match.JsonObject;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/** The distinct field names of an object, in order. Versions of an object share them, and so do alike records. */
public final class FieldNames {
    /** So many names are searched one by one. */
    public static final int MAX_SCANNED = 16;

    public static final FieldNames NONE = new FieldNames(new String[0], 0, 0, null);

    private static final long OWN_HEAP = 56;
    private static final long INDEX_ENTRY_HEAP = 56;

    private final String[] names;
    private final long byteSize;
    private final long namesHeap;

    /**
     * The positions of the first names: all but at most {@link #MAX_SCANNED}, so that adding a field can keep the
     * index. Built on first use and never changed. A {@code HashMap} stays fast when names are chosen to collide.
     */
    private volatile @Nullable Map<String, Integer> index;

    private FieldNames(String[] names, long byteSize, long namesHeap, @Nullable Map<String, Integer> index) {
        this.names = names;
        this.byteSize = byteSize;
        this.namesHeap = namesHeap;
        this.index = index;
    }

    /** Takes ownership of the array. */
    public static FieldNames of(String... names) {
        return NONE.extendedTo(names);
    }

    /** The object that has these names. Takes ownership of the array. */
    public JsonObject with(Json... values) {
        int deepest = 0;
        long bytes = 0;
        long heap = 0;
        for (Json value : values) {
            deepest = Math.max(deepest, value.depth());
            bytes = Sizes.add(bytes, value.byteSize());
            heap = Sizes.add(heap, value.heapBytes());
        }
        return Internals.object(this, values, deepest + 1, bytes, heap);
    }

    /** As {@link JsonObject#get}, paid for from a budget. */
    public static @Nullable Json valueOf(JsonObject object, String name, Budget budget) {
        int index = Internals.names(object).find(name, budget);
        return index < 0 ? null : object.value(index);
    }

    /** These names followed by new ones. */
    FieldNames plus(Collection<String> added) {
        String[] all = Arrays.copyOf(names, names.length + added.size());
        System.arraycopy(added.toArray(new String[0]), 0, all, names.length, added.size());
        return extendedTo(all);
    }

    private FieldNames extendedTo(String[] all) {
        long bytes = byteSize;
        long heap = namesHeap;
        for (int i = names.length; i < all.length; i++) {
            long quoted = Sizes.quotedSize(all[i]);
            bytes += quoted + 1;
            heap += Sizes.stringHeap(all[i], quoted);
        }
        Map<String, Integer> known = index;
        return new FieldNames(
                all, bytes, heap, known != null && all.length - known.size() <= MAX_SCANNED ? known : null);
    }

    /** These names without those at the positions that the test picks. */
    FieldNames minus(IntPredicate removed) {
        String[] kept = new String[names.length];
        long bytes = byteSize;
        long heap = namesHeap;
        int count = 0;
        for (int i = 0; i < names.length; i++) {
            if (removed.test(i)) {
                long quoted = Sizes.quotedSize(names[i]);
                bytes -= quoted + 1;
                heap -= Sizes.stringHeap(names[i], quoted);
            } else {
                kept[count++] = names[i];
            }
        }
        return new FieldNames(Arrays.copyOf(kept, count), bytes, heap, null);
    }

    /** Whether these are the first names of the array, and no others. */
    public boolean are(String[] others, int count) {
        return Arrays.equals(names, 0, names.length, others, 0, count);
    }

    public String name(int position) {
        return names[position];
    }

    /** Whether JSON writes each character of each name as one byte. */
    public boolean arePlain() {
        long plainSize = 0;
        for (String name : names) {
            plainSize += name.length() + 3;
        }
        return plainSize == byteSize;
    }

    public List<String> names() {
        return Collections.unmodifiableList(Arrays.asList(names));
    }

    /** The part of an object's {@link Json#byteSize()} that is not its values. */
    public long objectBytes() {
        return Sizes.punctuation(names.length) + byteSize;
    }

    /** The part of an object's {@link Json#heapBytes()} that is not its values. */
    public long objectHeap() {
        long perName = Sizes.REFERENCE_HEAP + (names.length > MAX_SCANNED ? INDEX_ENTRY_HEAP : 0);
        return Sizes.containerHeap(names.length) + OWN_HEAP + namesHeap + perName * names.length;
    }

    /** The position of the name, or -1. */
    int find(String name, Budget budget) {
        budget.spend(1L + name.length() / 16);
        if (names.length > MAX_SCANNED && index == null) {
            budget.spend(2L * names.length + byteSize / 32);
        }
        return find(name);
    }

    public int find(String name) {
        int from = 0;
        if (names.length > MAX_SCANNED) {
            Map<String, Integer> positions = index();
            Integer position = positions.get(name);
            if (position != null) {
                return position;
            }
            from = positions.size();
        }
        return scan(names, from, names.length, name);
    }

    public static int scan(String[] names, int from, int to, String name) {
        for (int i = from; i < to; i++) {
            if (names[i].equals(name)) {
                return i;
            }
        }
        return -1;
    }

    private Map<String, Integer> index() {
        Map<String, Integer> positions = index;
        if (positions == null) {
            positions = new HashMap<>(names.length * 4 / 3 + 1);
            for (int i = 0; i < names.length; i++) {
                positions.put(names[i], i);
            }
            index = positions;
        }
        return positions;
    }
}
