package dev.logd.storage.state;

import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;

/** A list that one thread adds to while others read. */
public final class AppendOnlyList<T> {
    private volatile Object[] elements = new Object[2];
    private volatile int size;

    @SuppressWarnings("NonAtomicVolatileUpdate")
    void add(T element) {
        if (size == elements.length) {
            elements = Arrays.copyOf(elements, size + (size >> 1) + 1);
        }
        elements[size] = element;
        size++;
    }

    /** What has been added so far. */
    @SuppressWarnings("unchecked")
    public List<T> list() {
        int count = size;
        return (List<T>) Arrays.asList(elements).subList(0, count);
    }

    /** The index of the first element that passes a test which, once true, stays true; the size if none does. */
    public static <T> int first(List<T> list, Predicate<T> test) {
        int low = 0;
        int high = list.size();
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (test.test(list.get(middle))) {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        return low;
    }
}
