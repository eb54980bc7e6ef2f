package dev.logd.server.history;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.stream.Collectors;

/**
 * Checks a history for strict serializability. The log proposes the order of the writes. The checker replays the
 * requests in that order by itself, and then looks for a place for each read and refusal that respects real time. Giving
 * each the earliest place that fits leaves the most room for later ones, so no search is needed.
 */
final class Checker {
    private Checker() {}

    /** Returns the last state. The log is the tag of each commit after the first state's. */
    static Observed.State check(Observed.State first, List<String> log, List<Observed> history) {
        Map<String, Observed> writes = history.stream()
                .filter(each -> each.tag() != null)
                .collect(Collectors.toMap(Observed::tag, each -> each));
        List<Observed.State> states = new ArrayList<>(List.of(first));
        Map<String, Integer> places = new HashMap<>();
        for (String tag : log) {
            Observed write = writes.get(tag);
            Observed.State before = states.get(states.size() - 1);
            assertThat(places.put(tag, states.size()))
                    .as("%s is applied once", write.what())
                    .isNull();
            assertThat(write.commit())
                    .as("%s has the count that it was told", write.what())
                    .isIn(Observed.UNKNOWN, before.commit() + 1);
            assertThat(write.holds().test(before))
                    .as("the condition of %s holds in %s", write.what(), before)
                    .isTrue();
            states.add(write.effect().apply(before.next()));
        }

        record Placed(long endNanos, int place) {}
        PriorityQueue<Placed> running = new PriorityQueue<>(Comparator.comparingLong(Placed::endNanos));
        int floor = 0;
        for (Observed each : history.stream()
                .sorted(Comparator.comparingLong(Observed::startNanos))
                .toList()) {
            while (!running.isEmpty() && running.peek().endNanos() < each.startNanos()) {
                floor = Math.max(floor, running.remove().place());
            }
            Integer place = places.get(each.tag());
            if (place != null) {
                assertThat(place)
                        .as("%s comes after all that was answered before it began", each.what())
                        .isGreaterThan(floor);
                running.add(new Placed(each.commit() == Observed.UNKNOWN ? Long.MAX_VALUE : each.endNanos(), place));
            } else if (each.commit() != Observed.UNKNOWN) {
                assertThat(each.commit()).as("%s is not lost", each.what()).isEqualTo(Observed.NOT_WRITTEN);
                place = floor;
                while (place < states.size() && !each.holds().test(states.get(place))) {
                    place++;
                }
                assertThat(place)
                        .as("%s is neither stale nor made up; it began after %s", each.what(), states.get(floor))
                        .isLessThan(states.size());
                running.add(new Placed(each.endNanos(), place));
            }
        }
        return states.get(states.size() - 1);
    }
}
