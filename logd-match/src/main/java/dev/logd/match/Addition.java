package dev.logd.match;

import java.math.BigDecimal;

/** Exact sums for {@code $inc}. A sum has the decimal places of the operand with more: 600.00 + 1 is 601.00. */
final class Addition {
    private Addition() {}

    static JsonNumber sum(JsonNumber a, JsonNumber b, ValueLimits limits, Budget budget) {
        budget.spend(1);
        if (a.isLong() && b.isLong()) {
            long x = a.longValueExact();
            long y = b.longValueExact();
            long sum = x + y;
            boolean overflowed = ((x ^ sum) & (y ^ sum)) < 0;
            if (!overflowed) {
                JsonNumber result = Json.of(sum);
                limits.checkDigits(result.byteSize() - (sum < 0 ? 1 : 0));
                return result;
            }
        }
        budget.spend(steps(a.byteSize()) + steps(b.byteSize()));
        BigDecimal x = a.decimal();
        BigDecimal y = b.decimal();
        long places = Math.max(0, Math.max(x.scale(), y.scale()));
        long width = Math.max(1, Math.max(wholeDigits(x), wholeDigits(y))) + places;
        if (x.signum() != 0 && y.signum() != 0) {
            // Operands this far apart cannot cancel, so the sum has a digit for each place between them.
            limits.checkDigits(Math.abs(wholeDigits(x) - wholeDigits(y)) - Math.max(x.precision(), y.precision()));
        }
        budget.spend(steps(width));
        String plain = x.add(y).toPlainString();
        return limits.number(
                Decimal.writtenDigits(plain) <= limits.maxDigits()
                        ? plain
                        : Decimal.of(plain).toString());
    }

    private static long wholeDigits(BigDecimal number) {
        return (long) number.precision() - number.scale();
    }

    /** Conversion between text and binary is quadratic. */
    static long steps(long digits) {
        long capped = Math.min(digits, Integer.MAX_VALUE);
        return 4 + capped + capped * capped / 512;
    }
}
