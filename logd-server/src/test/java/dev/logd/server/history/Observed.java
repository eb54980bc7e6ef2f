package dev.logd.server.history;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/**
 * One request, between two instants of the test's clock, and what came of it.
 *
 * @param tag marks a write in the log; null for a read
 * @param holds whether the answer is right in a state, given as each account's balance
 * @param effect what a write does to the balances
 * @param commit a write's count if it was answered; otherwise {@link #NOT_WRITTEN} or {@link #UNKNOWN}
 */
record Observed(
        long startNanos,
        long endNanos,
        String what,
        String tag,
        Predicate<State> holds,
        Map<Integer, Long> effect,
        long commit) {
    static final long NOT_WRITTEN = -1;
    static final long UNKNOWN = -2;

    /** Each account's balance and seq. */
    record State(long commit, List<Long> balances, List<Long> seqs) {
        State after(Map<Integer, Long> effect) {
            List<Long> nextBalances = new ArrayList<>(balances);
            List<Long> nextSeqs = new ArrayList<>(seqs);
            effect.forEach((account, change) -> {
                nextBalances.set(account, balances.get(account) + change);
                nextSeqs.set(account, commit + 1);
            });
            return new State(commit + 1, nextBalances, nextSeqs);
        }
    }
}
