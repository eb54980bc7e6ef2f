package dev.logd.server.http;

import dev.logd.storage.Code;
import dev.logd.storage.StoreException;
import java.util.concurrent.atomic.AtomicLong;

/** A bound on what all requests hold together. One request alone may always pass it, so that no size is unreachable. */
public final class Allowance {
    private final long max;
    private final String refusal;
    private final AtomicLong used = new AtomicLong();

    public Allowance(long max, String refusal) {
        this.max = max;
        this.refusal = refusal;
    }

    /** Takes more for a request that already holds some. */
    void take(long amount, long held) {
        long total = used.addAndGet(amount);
        if (total > max && total > held + amount) {
            used.addAndGet(-amount);
            throw new StoreException(Code.OVERLOADED, refusal);
        }
    }

    void give(long amount) {
        if (amount != 0) {
            used.addAndGet(-amount);
        }
    }

    public long used() {
        return used.get();
    }
}
