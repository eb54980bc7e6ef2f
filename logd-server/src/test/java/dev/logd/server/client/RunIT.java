package dev.logd.server.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.logd.client.Attempt;
import dev.logd.client.ConflictException;
import dev.logd.client.Listing;
import dev.logd.client.Logd;
import dev.logd.client.Pattern;
import dev.logd.client.Query;
import dev.logd.client.Receipt;
import dev.logd.client.Unless;
import dev.logd.client.Write;
import dev.logd.server.client.FaultyProxy.Fault;
import dev.logd.server.harness.Together;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.logging.Handler;
import java.util.logging.LogRecord;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RunIT extends WithDaemon {
    private final AtomicInteger attempts = new AtomicInteger();

    @Test
    void transfersNeitherLoseNorDoubleMoneyWhenAnswersAreDropped() throws Exception {
        int accounts = 6;
        int each = 15;
        IntStream.range(0, accounts).forEach(n -> logd.put("/bank/" + n, new Account("active", 1000)));
        List<AtomicLong> expected =
                Stream.generate(() -> new AtomicLong(1000)).limit(accounts).toList();
        Random luck = new Random(1);

        try (FaultyProxy proxy = new FaultyProxy(http, () -> luck.nextInt(5) == 0 ? Fault.DROP : Fault.NONE)) {
            Logd client = Logd.builder(proxy.url()).maxAttempts(200).build();
            Together.run(8, thread -> {
                Random random = new Random(thread);
                for (int i = 0; i < each; i++) {
                    int from = random.nextInt(accounts);
                    int to = (from + 1 + random.nextInt(accounts - 1)) % accounts;
                    int amount = 1 + random.nextInt(50);
                    client.run(tx -> transfer(tx, "/bank/" + from, "/bank/" + to, amount));
                    expected.get(from).addAndGet(-amount);
                    expected.get(to).addAndGet(amount);
                }
                return null;
            });
            assertThat(proxy.spoiled()).isGreaterThan(50);
        }

        assertThat(logd.list("/bank/").stream().map(doc -> doc.as(Account.class).balance()))
                .isEqualTo(expected.stream().map(AtomicLong::get).toList());
        assertThat(logd.log(Query.stream("/transfers"))).hasSize(8 * each);
    }

    private static void transfer(Attempt tx, String from, String to, int amount) {
        Account source = tx.get(from).as(Account.class);
        Account target = tx.get(to).as(Account.class);
        tx.put(from, new Account(source.status(), source.balance() - amount));
        tx.put(to, new Account(target.status(), target.balance() + amount));
        tx.write(Write.append("/transfers", amount));
    }

    @Test
    void anAttemptReadsOneSnapshot() {
        logd.commit(Write.put("/snap/a", 1), Write.put("/snap/b", 1));

        List<Integer> seen = logd.call(tx -> {
            int a = tx.get("/snap/a").as(Integer.class);
            logd.commit(Write.put("/snap/b", 2), Write.put("/snap/c", 2));
            return List.of(
                    a,
                    tx.get("/snap/b").as(Integer.class),
                    (int) tx.list("/snap/").stream().count(),
                    (int) tx.log(Query.prefix("/snap/")).stream().count());
        });

        assertThat(seen).containsExactly(1, 1, 2, 1);
    }

    @ParameterizedTest
    @ValueSource(strings = {"get", "list", "log"})
    void eachKindOfReadGuardsTheCommitAndItsRetryIsLogged(String kind) {
        String prefix = "/guard-" + kind + "/";
        List<String> logged = new CopyOnWriteArrayList<>();
        Handler handler = new Handler() {
            @Override
            public void publish(LogRecord record) {
                logged.add(record.getMessage());
            }

            @Override
            public void flush() {}

            @Override
            public void close() {}
        };
        CLIENT_LOG.addHandler(handler);

        logd.run(tx -> {
            boolean found = switch (kind) {
                case "get" -> tx.get(prefix + "new").exists();
                case "list" -> tx.list(prefix).iterator().hasNext();
                default -> tx.log(Query.prefix(prefix)).iterator().hasNext();
            };
            onFirstAttempt(() -> logd.put(prefix + "new", 1));
            tx.put("/found/" + kind, found);
        });

        CLIENT_LOG.removeHandler(handler);
        assertThat(logd.get("/found/" + kind).text()).isEqualTo("true");
        assertThat(logged).singleElement().asString().contains("attempt 2 of 30");
    }

    @ParameterizedTest
    @CsvSource({
        "pattern, 5, 6, 1",
        "pattern, 5, 1, 2",
        "pattern, 1, 5, 2",
        "count, 5, 6, 1",
        "count, 5, 1, 2",
        "clock, 5, 6, 2",
        "unread, 5, 6, 2",
        "written, 5, 1, 1"
    })
    void aListingWithAPatternConflictsOnlyWithWhatMatchesBeforeOrAfter(String use, int before, int after, int runs) {
        String prefix = "/narrow/" + use + before + after + "/";
        logd.put(prefix + "a", Map.of("n", before));

        logd.run(tx -> {
            Listing small = tx.list(prefix).matching(Pattern.where("n", Pattern.lt(3)));
            switch (use) {
                case "pattern" -> tx.put("/narrowed", small.stream().count());
                case "count" -> tx.put("/narrowed", small.count());
                case "clock" ->
                    tx.put(
                            "/narrowed",
                            small.matching(Pattern.where("n", Pattern.lt(Pattern.now(Duration.ZERO))))
                                    .count());
                case "written" -> tx.write(Write.delete(small.limit(1)));
                default -> tx.put("/narrowed", 0);
            }
            onFirstAttempt(() -> logd.put(prefix + "a", Map.of("n", after)));
        });

        assertThat(attempts).hasValue(runs);
    }

    @Test
    void aWriteThatFailsBecauseItsReadIsStaleRunsAgain() {
        logd.put("/doomed", 1);

        Optional<Receipt> receipt = logd.run(tx -> {
            if (tx.get("/doomed").exists()) {
                tx.delete("/doomed");
            }
            onFirstAttempt(() -> logd.delete("/doomed"));
        });

        assertThat(receipt).isEmpty();
        assertThat(attempts).hasValue(2);
    }

    @Test
    void aCommandsOwnFalseConditionIsNotRetried() {
        logd.put("/own/a", 1);

        ConflictException seq = conflict(() -> logd.run(tx -> {
            attempts.incrementAndGet();
            tx.write(Write.put("/own/a", tx.get("/own/a").json()).ifSeq(0));
        }));
        ConflictException unless = conflict(() -> logd.run(tx -> {
            attempts.incrementAndGet();
            tx.put("/own/b", tx.list("/own/").stream().count());
            tx.unless(Unless.any(Query.path("/own/a")));
        }));

        assertThat(seq.failures().get(0).write()).hasValue(0);
        assertThat(unless.code()).isEqualTo("query_matched");
        assertThat(attempts).hasValue(2);
    }

    @Test
    void aCommandThatReadNothingWritesUnconditionally() {
        logd.run(tx -> {
            tx.put("/blind", "mine");
            onFirstAttempt(() -> logd.put("/blind", "theirs"));
        });

        assertThat(attempts).hasValue(1);
        assertThat(logd.get("/blind").as(String.class)).isEqualTo("mine");
    }

    @Test
    void attemptsAreBounded() {
        Logd impatient = Logd.builder(http.url().toString()).maxAttempts(3).build();

        conflict(() -> impatient.run(tx -> {
            tx.put("/hot", tx.get("/hot").seq());
            logd.put("/hot", attempts.incrementAndGet());
        }));

        assertThat(attempts).hasValue(3);
    }

    @Test
    void aReadThatWouldMissTheCommandsOwnWriteIsRefused() {
        assertThatThrownBy(() -> logd.run(tx -> {
                    tx.put("/late", 1);
                    tx.get("/late");
                }))
                .hasMessageContaining("read first");
        assertThatThrownBy(() -> logd.run(tx -> {
                    tx.write(Write.delete(tx.list("/late/").limit(1)));
                    tx.get("/late/a");
                }))
                .hasMessageContaining("read first");
        assertThat(logd.get("/late").exists()).isFalse();
    }

    private void onFirstAttempt(Runnable interference) {
        if (attempts.incrementAndGet() == 1) {
            interference.run();
        }
    }
}
