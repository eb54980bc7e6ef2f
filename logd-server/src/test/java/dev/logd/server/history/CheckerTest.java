package dev.logd.server.history;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class CheckerTest {
    private static final Observed.State FIRST = new Observed.State(1, List.of(10L), List.of(1L), Map.of());
    private static final Observed WRITE = write(10, 20, "w", 2);

    private static Observed write(long start, long end, String tag, long commit) {
        return new Observed(
                start, end, tag, tag, state -> state.balances().get(0) >= 6, state -> state.plus(0, -6), commit);
    }

    private static Observed read(long start, long end, long balance) {
        return new Observed(
                start,
                end,
                "a read",
                null,
                state -> state.balances().get(0) == balance,
                state -> state,
                Observed.NOT_WRITTEN);
    }

    private static void assertRefused(String why, List<String> log, Observed... history) {
        assertThatThrownBy(() -> Checker.check(FIRST, log, List.of(history))).hasMessageContaining(why);
    }

    @Test
    void aReadDuringAWriteMaySeeEitherState() {
        assertThat(Checker.check(FIRST, List.of("w"), List.of(WRITE, read(11, 12, 10), read(13, 14, 4)))
                        .balances())
                .containsExactly(4L);
    }

    @Test
    void staleLostDoubledAndUnfoundedResultsAreFound() {
        assertRefused("stale", List.of("w"), WRITE, read(21, 22, 10));
        assertRefused("stale", List.of("w"), WRITE, read(11, 12, 4), read(13, 14, 10));
        assertRefused("comes after", List.of("w"), WRITE, read(1, 2, 4));
        assertRefused("not lost", List.of(), WRITE);
        assertRefused("applied once", List.of("w", "w"), WRITE);
        assertRefused("condition", List.of("w", "v"), WRITE, write(10, 20, "v", 3));
        assertRefused("count", List.of("w"), write(10, 20, "w", Observed.NOT_WRITTEN));
    }
}
