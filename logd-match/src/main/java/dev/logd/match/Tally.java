package dev.logd.match;

/** The sizes of the finished parts of a value under construction, so that it is refused as soon as it is too large. */
final class Tally {
    private final ValueLimits limits;
    private long bytes;
    private long heap;

    Tally(ValueLimits limits) {
        this.limits = limits;
    }

    void add(long moreBytes, long moreHeap) {
        bytes = Sizes.add(bytes, moreBytes);
        heap = Sizes.add(heap, moreHeap);
        limits.checkBytes(bytes);
        limits.checkHeap(heap);
    }

    /** Counts a value with all that is in it. */
    <T extends Json> T whole(T value) {
        add(value.byteSize(), value.heapBytes());
        return value;
    }

    /** Counts an element's place in its array: twice, since the list that collects the elements is copied. */
    void element() {
        add(1, 2 * Sizes.REFERENCE_HEAP);
    }

    /** Counts the least that a field takes beside its value. */
    void field(String name) {
        add(name.length() + 4L, Sizes.STRING_HEAP + 2 * Sizes.REFERENCE_HEAP + name.length());
    }

    /** Counts a container apart from its members. */
    void container() {
        add(1, Sizes.CONTAINER_HEAP);
    }
}
