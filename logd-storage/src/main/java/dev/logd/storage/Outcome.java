package dev.logd.storage;

/** How a commit ended: all of it is on disk, or none of it was written. */
public sealed interface Outcome permits Receipt, Refusal {
    /** The receipt, for callers to whom a refusal is a fault. */
    default Receipt orThrow() {
        if (this instanceof Refusal refusal) {
            throw new StoreException(refusal.code(), refusal.failures().get(0).detail());
        }
        return (Receipt) this;
    }
}
