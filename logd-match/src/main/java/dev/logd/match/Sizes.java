package dev.logd.match;

/** The arithmetic behind {@link Json#byteSize()} and {@link Json#heapBytes()}, for a JVM with compressed pointers. */
final class Sizes {
    /** Where sizes stop growing. A few of them can be added without overflow. */
    static final long SATURATED = 1L << 60;

    /** No value is deeper, however it was built, so code may recurse over values on a default stack. */
    static final int MAX_DEPTH = 1200;

    static final long SCALAR_HEAP = 24;
    static final long STRING_HEAP = 44;
    static final long CONTAINER_HEAP = 56;
    static final long REFERENCE_HEAP = 4;

    private Sizes() {}

    static long add(long a, long b) {
        return Math.min(SATURATED, a + b);
    }

    /** The brackets and commas of a container. */
    static long punctuation(int members) {
        return Math.max(2, members + 1L);
    }

    static long containerHeap(int members) {
        return CONTAINER_HEAP + REFERENCE_HEAP * members;
    }

    /** Plain ASCII takes a byte a character; anything else is taken to need two. */
    static long stringHeap(String text, long quotedSize) {
        return STRING_HEAP + (quotedSize == text.length() + 2L ? text.length() : 2L * text.length());
    }

    static int checkedDepth(int depth) {
        if (depth > MAX_DEPTH) {
            throw ValueLimits.NONE.tooDeep();
        }
        return depth;
    }
}
