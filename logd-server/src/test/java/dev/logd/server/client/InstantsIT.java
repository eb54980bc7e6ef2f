package dev.logd.server.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.logd.client.ConflictException;
import dev.logd.client.Pattern;
import dev.logd.client.Write;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class InstantsIT extends WithDaemon {
    private static final Instant TEN = Instant.parse("2026-01-05T10:00:00Z");

    record Lease(Instant until) {}

    @Test
    void aGuardComparesInstantsInTime() {
        logd.put("/lease", new Lease(TEN));
        assertThat(logd.get("/lease").json()).hasToString("{\"until\":\"2026-01-05T10:00:00Z\"}");

        Instant later = TEN.plusMillis(500);
        for (Object bound : List.of(later, Date.from(later), later.atOffset(ZoneOffset.UTC))) {
            Write write = Write.put("/lease", 0).ifMatches(Pattern.where("until", Pattern.gt(bound)));
            assertThatThrownBy(() -> logd.commit(write)).isInstanceOf(ConflictException.class);
        }
    }

    /** They are stored as {@code Instant.toString} spells them, which is how every version of the client writes them. */
    @Test
    void instantsOfEveryWidthCompareWithEachOther() {
        List<Instant> times = Stream.concat(
                        Stream.of(-1, 0, 1, 1_000, 500_000_000, 500_000_001, 500_001_000, 500_001_001, 1_000_000_000)
                                .map(TEN::plusNanos),
                        Stream.of(Instant.MIN, Instant.EPOCH, Instant.MAX))
                .toList();
        for (int i = 0; i < times.size(); i++) {
            logd.put("/times/" + i, Map.of("until", times.get(i).toString()));
        }
        logd.put("/times/none", Map.of());
        logd.put("/times/number", Map.of("until", 1));

        for (Instant bound : times) {
            assertFinds(Pattern.gt(bound), times.stream().filter(time -> time.isAfter(bound)));
            assertFinds(Pattern.gte(bound), times.stream().filter(time -> !time.isBefore(bound)));
            assertFinds(Pattern.lt(bound), times.stream().filter(time -> time.isBefore(bound)));
            assertFinds(Pattern.lte(bound), times.stream().filter(time -> !time.isAfter(bound)));
            assertFinds(Pattern.eq(bound), Stream.of(bound));
        }
    }

    private void assertFinds(Pattern until, Stream<Instant> expected) {
        assertThat(logd.list("/times/").matching(Pattern.where("until", until)))
                .as("%s", until)
                .extracting(document -> document.as(Lease.class).until())
                .containsExactlyInAnyOrderElementsOf(expected.toList());
    }
}
