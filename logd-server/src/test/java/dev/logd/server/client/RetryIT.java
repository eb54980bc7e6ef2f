package dev.logd.server.client;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.client.Commit;
import dev.logd.client.JsonStream;
import dev.logd.client.Logd;
import dev.logd.client.Patch;
import dev.logd.client.Query;
import dev.logd.client.Receipt;
import dev.logd.client.Transaction;
import dev.logd.client.Watch;
import dev.logd.client.Write;
import dev.logd.server.client.FaultyProxy.Fault;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Iterator;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RetryIT extends WithDaemon {
    private static final Patch INCREMENT = Patch.create().inc("n", 1);

    @ParameterizedTest
    @ValueSource(strings = {"DROP", "STALL", "UNKNOWN", "OVERLOADED", "UNAVAILABLE"})
    void aWriteIsMadeOnceWhateverBecomesOfItsAnswer(Fault fault) throws IOException {
        try (FaultyProxy proxy = FaultyProxy.cycling(http, fault, Fault.NONE, Fault.NONE)) {
            Logd client = Logd.builder(proxy.url())
                    .requestTimeout(Duration.ofMillis(500))
                    .build();

            client.patch("/retried/" + fault, INCREMENT);

            assertThat(proxy.spoiled()).isPositive();
            assertThat(logd.get("/retried/" + fault).text()).isEqualTo("{\"n\":1}");
        }
    }

    @Test
    void transactionsAndGuardedAppendsSurviveLosingEveryFirstAnswer() throws IOException {
        try (FaultyProxy proxy = FaultyProxy.cycling(http, Fault.DROP, Fault.NONE)) {
            Logd client = Logd.connect(proxy.url());
            try (Transaction tx = client.begin()) {
                tx.stage(Write.patch("/staged", INCREMENT));
                tx.stage(Write.patch("/staged", INCREMENT));
                assertThat(tx.commit().writes()).hasSize(2);
            }
            client.begin().abort();
            JsonStream stream = client.stream("/appended");
            String tail = stream.append("same", stream.append("same", stream.create()));

            assertThat(logd.get("/staged").text()).isEqualTo("{\"n\":2}");
            assertThat(stream.read(JsonStream.START).messages(String.class)).containsExactly("same", "same");
            assertThat(stream.tail()).isEqualTo(tail);
        }
    }

    @Test
    void requestsMoveToTheNextAddressAndStayThere() throws IOException {
        try (FaultyProxy busy = FaultyProxy.cycling(http, Fault.UNAVAILABLE)) {
            String gone;
            try (FaultyProxy closed = FaultyProxy.cycling(http, Fault.NONE)) {
                gone = closed.url();
            }
            Logd client = Logd.connect(gone, busy.url(), http.url().toString());

            client.put("/moved", 1);
            client.put("/moved", 2);

            assertThat(busy.spoiled()).isOne();
            assertThat(codeOf(() -> Logd.connect(gone).put("/moved", 3))).isEqualTo("unavailable");
        }
    }

    @Test
    void aWatchResumesOnAnotherAddressAndEndsWhenClosed() throws Exception {
        FaultyProxy first = FaultyProxy.cycling(http, Fault.NONE, Fault.DROP);
        try (FaultyProxy second = FaultyProxy.cycling(http, Fault.DROP, Fault.NONE)) {
            Watch watch = Logd.connect(first.url(), second.url())
                    .log(Query.path("/watched"))
                    .after(logd.newestCommit())
                    .watch();
            Iterator<Commit> commits = watch.iterator();
            for (int i = 0; i < 6; i++) {
                logd.put("/unwatched", i);
                long count = logd.put("/watched", i).commit();
                assertThat(commits.next().count()).isEqualTo(count).isEqualTo(watch.position());
                if (i == 2) {
                    first.close();
                }
            }
            CompletableFuture<Boolean> waiting = CompletableFuture.supplyAsync(commits::hasNext);
            while (http.get("/v1/status").number("/watchers") == 0) {
                Thread.sleep(5);
            }
            watch.close();
            assertThat(waiting.join()).isFalse();
        }
    }

    @Test
    void aWatchAndAWriteOutlastARestart(@TempDir Path data) throws Exception {
        var daemon = serve(data);
        Logd client = Logd.builder(daemon.url().toString())
                .retryFor(Duration.ofSeconds(100))
                .build();
        try (daemon;
                Watch watch = client.log().watch()) {
            client.put("/a", 1);
            Iterator<Commit> commits = watch.iterator();
            assertThat(commits.next().count()).isEqualTo(1);
            daemon.kill();
            CompletableFuture<Receipt> write = CompletableFuture.supplyAsync(() -> client.put("/a", 2));

            try (var again = serve(data, "--port", Integer.toString(daemon.url().getPort()))) {
                assertThat(again.url()).isEqualTo(daemon.url());
                assertThat(commits.next().count())
                        .isEqualTo(2)
                        .isEqualTo(write.join().commit());
            }
        }
    }
}
