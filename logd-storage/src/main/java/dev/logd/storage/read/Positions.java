package dev.logd.storage.read;

import dev.logd.storage.At;
import dev.logd.storage.StoreException;
import dev.logd.storage.format.Times;
import dev.logd.storage.history.Horizon;
import dev.logd.storage.state.View;
import java.io.IOException;
import java.time.Instant;

/** Turns a position into a commit count. */
public final class Positions {
    /** How far a client's clock may be ahead. */
    private static final long SKEW_MILLIS = 5000;

    private Positions() {}

    public static long resolve(View view, At at, long nowMillis) throws IOException {
        if (at instanceof At.Commit commit) {
            return check(commit.count(), view.commit());
        }
        if (!(at instanceof At.Time time)) {
            return view.commit();
        }
        Horizon horizon = view.horizon();
        long low = Math.min(horizon.commit(), view.commit());
        long high = view.commit();
        long newest = Math.max(nowMillis, low < high ? view.timeOf(high) : horizon.timeMillis());
        if (time.time().isAfter(Instant.ofEpochMilli(newest + SKEW_MILLIS))) {
            throw StoreException.invalid(
                    "The time " + time.time() + " is in the future; it is now " + Times.format(nowMillis));
        }
        if (low > 0 && time.time().isBefore(Instant.ofEpochMilli(horizon.timeMillis()))) {
            throw Horizon.dropped("history before " + Times.format(horizon.timeMillis()));
        }
        while (low < high) {
            long middle = (low + high + 1) >>> 1;
            if (Instant.ofEpochMilli(view.timeOf(middle)).isAfter(time.time())) {
                high = middle - 1;
            } else {
                low = middle;
            }
        }
        return low;
    }

    public static long check(long position, long newest) {
        if (position < 0 || position > newest) {
            throw StoreException.invalid("There is no commit " + position + "; the newest is " + newest);
        }
        return position;
    }
}
