package dev.logd.match;

import dev.logd.match.ValueException.Kind;

/**
 * How large a value may be.
 *
 * @param maxBytes of an input, and of a value as compact JSON
 * @param maxDepth levels of nesting; never more than 1,100, so that recursion is safe
 * @param maxDigits of a number, before its exponent
 * @param maxExponent of a number as written, either way from zero; never more than a billion
 * @param maxHeapBytes of a value, by {@link Json#heapBytes()}
 */
public record ValueLimits(long maxBytes, int maxDepth, int maxDigits, int maxExponent, long maxHeapBytes) {
    private static final int DEPTH_CEILING = 1100;
    private static final int EXPONENT_CEILING = 1_000_000_000;

    public static final ValueLimits DEFAULT =
            new ValueLimits(16 << 20, 200, 1000, 1000, Runtime.getRuntime().maxMemory() / 3);

    /** For reading back what was once accepted. */
    public static final ValueLimits NONE =
            new ValueLimits(Long.MAX_VALUE, DEPTH_CEILING, Integer.MAX_VALUE, EXPONENT_CEILING, Long.MAX_VALUE);

    public ValueLimits {
        maxDepth = Math.min(maxDepth, DEPTH_CEILING);
        maxExponent = Math.min(maxExponent, EXPONENT_CEILING);
    }

    /**
     * Checks a value's bytes, depth and heap in constant time. Numbers are checked where they are read or computed.
     *
     * @throws ValueException of kind {@code TOO_LARGE}
     */
    public void check(Json value) {
        checkBytes(value.byteSize());
        checkDepth(value.depth());
        checkHeap(value.heapBytes());
    }

    void checkBytes(long bytes) {
        if (bytes > maxBytes) {
            throw tooManyBytes(maxBytes);
        }
    }

    void checkDepth(int depth) {
        if (depth > maxDepth) {
            throw tooDeep();
        }
    }

    void checkHeap(long heapBytes) {
        if (heapBytes > maxHeapBytes) {
            throw tooLarge("the value needs more than the limit of " + maxHeapBytes + " bytes of memory", "-Xmx");
        }
    }

    void checkDigits(long digits) {
        if (digits > maxDigits) {
            throw tooLarge("a number has more than the limit of " + maxDigits + " digits", "--max-number-digits");
        }
    }

    /** The number that this JSON text spells, if it is within the limits. */
    JsonNumber number(String text) {
        checkDigits(Decimal.writtenDigits(text));
        if (Math.abs(Decimal.exponent(text)) > maxExponent) {
            throw tooLarge("a number's exponent is beyond the limit of " + maxExponent, "--max-number-exponent");
        }
        return JsonNumber.spelled(text);
    }

    ValueException tooDeep() {
        return tooLarge("the value is nested deeper than the limit of " + maxDepth + " levels", "--max-depth");
    }

    static ValueException tooManyBytes(long limit) {
        return tooLarge("the value is larger than the limit of " + limit + " bytes", "--max-body-bytes");
    }

    private static ValueException tooLarge(String problem, String option) {
        return new ValueException(Kind.TOO_LARGE, problem + "; make it smaller or raise " + option);
    }
}
