package dev.logd.storage.index;

import dev.logd.storage.disk.Io;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/** Pairs in the order of their keys. */
public interface KeyValues {
    /** Returns null at the end. */
    @Nullable
    KeyValue next() throws IOException;

    /** Sorts the list. Of pairs with one key, the last wins. */
    static KeyValues sorted(List<KeyValue> pairs) {
        pairs.sort(KeyValue.BY_KEY);
        return new KeyValues() {
            private int at;

            @Override
            public @Nullable KeyValue next() {
                while (at + 1 < pairs.size()
                        && Arrays.equals(pairs.get(at).key(), pairs.get(at + 1).key())) {
                    at++;
                }
                return at < pairs.size() ? pairs.get(at++) : null;
            }
        };
    }

    /** Of pairs with one key, the one from the last source wins. */
    static KeyValues merged(List<KeyValues> sources) throws IOException {
        record Front(KeyValue pair, int source) {}
        PriorityQueue<Front> fronts = new PriorityQueue<>((a, b) -> {
            int order = KeyValue.BY_KEY.compare(a.pair(), b.pair());
            return order != 0 ? order : b.source() - a.source();
        });
        for (int i = 0; i < sources.size(); i++) {
            KeyValue first = sources.get(i).next();
            if (first != null) {
                fronts.add(new Front(first, i));
            }
        }
        return () -> {
            Front winner = fronts.peek();
            while (winner != null
                    && !fronts.isEmpty()
                    && Arrays.equals(
                            fronts.element().pair().key(), winner.pair().key())) {
                int source = fronts.remove().source();
                KeyValue following = sources.get(source).next();
                if (following != null) {
                    fronts.add(new Front(following, source));
                }
            }
            return winner == null ? null : winner.pair();
        };
    }

    default KeyValues filter(Io.Function<KeyValue, Boolean> keep) {
        return () -> {
            KeyValue pair = next();
            while (pair != null && !keep.apply(pair)) {
                pair = next();
            }
            return pair;
        };
    }
}
