package dev.logd.server.history;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/**
 * One request, between two instants of the test's clock, and what came of it.
 *
 * @param tag marks a write in the log; null for a read
 * @param holds whether the answer is right in a state
 * @param effect what a write does to a state that has its commit count already
 * @param commit a write's count if it was answered; otherwise {@link #NOT_WRITTEN} or {@link #UNKNOWN}
 */
record Observed(
        long startNanos,
        long endNanos,
        String what,
        String tag,
        Predicate<State> holds,
        UnaryOperator<State> effect,
        long commit) {
    static final long NOT_WRITTEN = -1;
    static final long UNKNOWN = -2;

    /** Each account's balance and seq, and for each lease's path the tag of the write that set its deadline. */
    record State(long commit, List<Long> balances, List<Long> seqs, Map<String, String> leases) {
        State next() {
            return new State(commit + 1, balances, seqs, leases);
        }

        State plus(int account, long amount) {
            List<Long> nextBalances = new ArrayList<>(balances);
            List<Long> nextSeqs = new ArrayList<>(seqs);
            nextBalances.set(account, balances.get(account) + amount);
            nextSeqs.set(account, commit);
            return new State(commit, nextBalances, nextSeqs, leases);
        }

        State withLease(String path, String tag) {
            Map<String, String> next = new HashMap<>(leases);
            next.put(path, tag);
            return new State(commit, balances, seqs, next);
        }

        State withoutLeases(List<String> paths) {
            Map<String, String> next = new HashMap<>(leases);
            paths.forEach(next::remove);
            return new State(commit, balances, seqs, next);
        }
    }
}
