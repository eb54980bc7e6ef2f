package dev.logd.server.http;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.logd.storage.Code;
import dev.logd.storage.StoreException;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * A bound on what all requests hold together. The request that has held some for longest may always pass it, so that
 * no size is unreachable and large requests cannot keep refusing each other.
 */
public final class Quota {
    private final long max;
    private final String refusal;

    @GuardedBy("this")
    private final Map<Reservation, Long> held = new LinkedHashMap<>();

    @GuardedBy("this")
    private long used;

    public Quota(long max, String refusal) {
        this.max = max;
        this.refusal = refusal;
    }

    /** Adds to what a request holds, if it fits. */
    synchronized boolean take(Reservation holder, long amount) {
        if (used + amount > max
                && !held.isEmpty()
                && !held.keySet().iterator().next().equals(holder)) {
            return false;
        }
        held.merge(holder, amount, Long::sum);
        used += amount;
        return true;
    }

    /** Gives back what a request holds beyond an amount. */
    synchronized void keepOnly(Reservation holder, long amount) {
        long before = held.getOrDefault(holder, 0L);
        used -= Math.max(0, before - amount);
        if (amount == 0) {
            held.remove(holder);
        } else if (amount < before) {
            held.put(holder, amount);
        }
    }

    StoreException refusal() {
        return new StoreException(Code.OVERLOADED, refusal);
    }

    public synchronized long used() {
        return used;
    }
}
