package dev.logd.storage.write;

import dev.logd.match.Budget;
import dev.logd.match.ValueException;
import dev.logd.storage.Prefix;
import dev.logd.storage.state.Change;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiPredicate;

/**
 * A decision's read of the documents below a prefix, accepted commits included. The acceptor adds each later change
 * there, and the second check asks whether any of those would have made a difference.
 */
public final class PrefixRead {
    private static final int MAX_LATER = 10_000;

    final Prefix prefix;

    /** The newest commit that was accepted at the start, and the changes of those that were not yet published. */
    final long accepted;

    final List<Change> unpublished = new ArrayList<>();

    /** Guarded by the acceptor's lock. */
    private final List<Change> later = new ArrayList<>(0);

    private BiPredicate<Change, Budget> matters = (change, budget) -> true;

    PrefixRead(Prefix prefix, long accepted) {
        this.prefix = prefix;
        this.accepted = accepted;
    }

    /** The test runs under the lock, so it must pay for its work. */
    public void dependsOn(BiPredicate<Change, Budget> test) {
        matters = test;
    }

    void addUnpublished(List<Change> changes) {
        add(changes, unpublished, Integer.MAX_VALUE);
    }

    void addLater(List<Change> changes) {
        add(changes, later, MAX_LATER);
    }

    private void add(List<Change> changes, List<Change> to, int max) {
        for (Change change : changes) {
            if (to.size() < max && change.isOfDocument() && prefix.covers(change.target())) {
                to.add(change);
            }
        }
    }

    boolean isOutdated(Budget budget) {
        try {
            return later.size() == MAX_LATER
                    || later.stream().anyMatch(change -> change.isDamaged() || matters.test(change, budget));
        } catch (ValueException unknown) {
            return true;
        }
    }
}
