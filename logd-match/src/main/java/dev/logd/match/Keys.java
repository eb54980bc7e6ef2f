package dev.logd.match;

import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import org.jspecify.annotations.Nullable;

/** The distinct field names of an object, in order. Versions of an object share them, and so do alike records. */
final class Keys {
    /** So many names are searched one by one. */
    static final int MAX_SCANNED = 16;

    static final Keys NONE = new Keys(new String[0], 0, 0, null);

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

    private Keys(String[] names, long byteSize, long namesHeap, @Nullable Map<String, Integer> index) {
        this.names = names;
        this.byteSize = byteSize;
        this.namesHeap = namesHeap;
        this.index = index;
    }

    /** Takes ownership of the array. */
    static Keys of(String... names) {
        return NONE.extendedTo(names);
    }

    /** These names followed by new ones. */
    Keys plus(Collection<String> added) {
        String[] all = Arrays.copyOf(names, names.length + added.size());
        System.arraycopy(added.toArray(new String[0]), 0, all, names.length, added.size());
        return extendedTo(all);
    }

    private Keys extendedTo(String[] all) {
        long bytes = byteSize;
        long heap = namesHeap;
        for (int i = names.length; i < all.length; i++) {
            long quoted = JsonWriter.quotedSize(all[i]);
            bytes += quoted + 1;
            heap += Sizes.stringHeap(all[i], quoted);
        }
        Map<String, Integer> known = index;
        return new Keys(all, bytes, heap, known != null && all.length - known.size() <= MAX_SCANNED ? known : null);
    }

    /** These names without those at the positions that the test picks. */
    Keys minus(IntPredicate removed) {
        String[] kept = new String[names.length];
        long bytes = byteSize;
        long heap = namesHeap;
        int count = 0;
        for (int i = 0; i < names.length; i++) {
            if (removed.test(i)) {
                long quoted = JsonWriter.quotedSize(names[i]);
                bytes -= quoted + 1;
                heap -= Sizes.stringHeap(names[i], quoted);
            } else {
                kept[count++] = names[i];
            }
        }
        return new Keys(Arrays.copyOf(kept, count), bytes, heap, null);
    }

    /** Whether these are the first names of the array, and no others. */
    boolean are(String[] others, int count) {
        return Arrays.equals(names, 0, names.length, others, 0, count);
    }

    String name(int position) {
        return names[position];
    }

    List<String> names() {
        return Collections.unmodifiableList(Arrays.asList(names));
    }

    /** The bytes of the quoted names and their colons. */
    long byteSize() {
        return byteSize;
    }

    long heapBytes() {
        long perName = Sizes.REFERENCE_HEAP + (names.length > MAX_SCANNED ? INDEX_ENTRY_HEAP : 0);
        return OWN_HEAP + namesHeap + perName * names.length;
    }

    /** The position of the name, or -1. */
    int find(String name, Budget budget) {
        budget.spend(1L + name.length() / 16);
        if (names.length > MAX_SCANNED && index == null) {
            budget.spend(2L * names.length + byteSize / 32);
        }
        return find(name);
    }

    int find(String name) {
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

    static int scan(String[] names, int from, int to, String name) {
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
