package dev.logd.storage.sim;

import static dev.logd.storage.sim.SimStore.faultOf;
import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.match.Json;
import dev.logd.storage.At;
import dev.logd.storage.Code;
import dev.logd.storage.LogPage;
import dev.logd.storage.LogQuery;
import dev.logd.storage.Query;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.Write;
import dev.logd.storage.model.limits.Requester;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ClockTest {
    private static final Duration YEAR = Duration.ofDays(365);
    private static final Duration MINUTE = Duration.ofMinutes(1);

    private final SimStore store = new SimStore();

    private void step(Duration error, boolean restart) {
        store.setClockError(error);
        if (restart) {
            store.restart();
        }
    }

    private Json at(Instant time) {
        return store.get("/doc", new At.Time(time));
    }

    @ParameterizedTest
    @CsvSource({"365, false", "365, true", "-365, false", "-365, true"})
    void oneWrongReadingSpoilsNoOtherCommit(int days, boolean restart) throws IOException {
        store.start(StoreOptions.DEFAULT);
        Instant first = store.put("/doc", 1).time();
        store.pass(MINUTE);
        Instant second = store.put("/doc", 2).time();
        store.pass(MINUTE);
        step(Duration.ofDays(days), restart);
        store.put("/doc", 3);
        store.pass(MINUTE);
        step(Duration.ZERO, restart);

        assertThat(at(store.now())).isEqualTo(Json.of(3));
        Instant fourth = store.put("/doc", 4).time();
        assertThat(fourth).isBetween(store.now().minusSeconds(1), store.now());
        assertThat(store.engine.api().status().clockSteps()).isEqualTo(!restart ? 2 : days > 0 ? 1 : 0);
        store.pass(MINUTE);
        store.put("/doc", 5);

        List<Instant> times =
                List.of(first, first.plusSeconds(30), second, fourth, fourth.plusSeconds(30), store.now());
        List<Json> values = Stream.of(1, 1, 2, 4, 4, 5).<Json>map(Json::of).toList();
        assertThat(times).map(this::at).isEqualTo(values);
        store.engine.close();
        for (String name : store.disk.list(SimStore.LAYOUT.index())) {
            store.disk.delete(SimStore.LAYOUT.index().resolve(name));
        }
        store.crash();
        assertThat(times).map(this::at).isEqualTo(values);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void retentionAndTheRetryWindowDoNotBelieveAStepAtOnce(boolean restart) {
        store.start(StoreOptions.DEFAULT.retain(Duration.ofMinutes(30)).retryWindow(Duration.ofMinutes(30)));
        Write pay = Write.put("/doc", Json.of(1)).withId("pay");
        store.commit(pay);
        store.put("/doc", 2);
        step(YEAR, restart);
        store.put("/doc", 3);
        step(YEAR, restart);
        store.pass(Duration.ofMinutes(10));

        assertThat(store.commit(pay).replayed()).isTrue();
        assertThat(store.engine.api().status().horizon()).isZero();

        step(Duration.ZERO, restart);
        store.put("/doc", 4);
        store.pass(Duration.ofMinutes(25));
        assertThat(store.engine.api().status().horizon()).isBetween(1L, 3L);
        store.put("/doc", 5);
        store.pass(Duration.ofMinutes(20));
        assertThat(store.engine.api().status().horizon()).isEqualTo(4);
    }

    @Test
    void aStepThatLastsAnHourIsBelieved() {
        store.start(StoreOptions.DEFAULT.retain(Duration.ofHours(3)));
        store.put("/doc", 1);
        store.setClockError(YEAR);
        store.pass(Duration.ofMinutes(55));
        assertThat(store.engine.api().status().horizon()).isZero();

        store.pass(Duration.ofMinutes(30));
        assertThat(store.engine.api().status().horizon()).isEqualTo(1);
    }

    @Test
    void aClockThatIsBehindForAMomentDoesNotShortenAnIdsWindow() {
        store.start(StoreOptions.DEFAULT.retryWindow(Duration.ofHours(3)));
        Write pay = Write.put("/doc", Json.of(1)).withId("pay");
        store.setClockError(YEAR.negated());
        store.commit(pay);
        store.setClockError(Duration.ZERO);
        store.pass(Duration.ofHours(2));

        assertThat(store.commit(pay).replayed()).isTrue();
    }

    @Test
    void checkpointsByAgeGoOnAfterAStepBack() {
        store.start(StoreOptions.DEFAULT);
        store.setClockError(YEAR);
        store.put("/doc", 0);
        store.setClockError(Duration.ZERO);
        for (int i = 0; i < 24; i++) {
            store.put("/doc", i);
            store.pass(Duration.ofMillis(500));
        }

        assertThat(store.engine.api().status().checkpointed()).isPositive();
    }

    @ParameterizedTest
    @ValueSource(ints = {365, -365})
    void timeoutsAndWaitsTakeNoNoticeOfSteps(int days) {
        store.start(StoreOptions.DEFAULT);
        String tx = store.engine.transactions.open().begin(MINUTE).id();
        CompletableFuture<LogPage> poll =
                store.engine.reads.log(LogQuery.all().matching(Query.tags("none")), MINUTE, target -> true);
        store.setClockError(Duration.ofDays(days));
        store.pass(Duration.ofSeconds(50));
        assertThat(store.engine.transactions.open().listOpen()).hasSize(1);
        assertThat(poll).isNotDone();

        store.pass(Duration.ofSeconds(20));
        assertThat(poll).isDone();
        faultOf(
                () -> store.await(store.engine.transactions.commit(tx, List.of(), false, Requester.OWNER)),
                Code.TX_ABORTED);
    }
}
