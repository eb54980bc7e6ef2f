package dev.logd.server.process;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.server.harness.Http;
import dev.logd.server.harness.Http.Reply;
import dev.logd.server.harness.Logd;
import dev.logd.server.harness.Together;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What outlives {@code kill -9}. {@code -Dlogd.kills} sets how often the transfers are cut short. */
class CrashIT {
    private static final int KILLS = Integer.getInteger("logd.kills", 4);
    private static final int ACCOUNTS = 5;
    private static final String[] PRODUCER = {
        "Content-Type", "text/plain", "Producer-Id", "p", "Producer-Epoch", "1", "Producer-Seq", "0"
    };

    @TempDir
    Path data;

    @Test
    void everyAnsweredTransferIsThereNoneIsThereInPartAndNoCountIsGivenTwice() throws Exception {
        Map<Long, String> answered = new ConcurrentHashMap<>();
        for (int round = 0; round < KILLS; round++) {
            try (Logd logd = Logd.serve(data, "--checkpoint-bytes", "64K")) {
                for (int account = 0; round == 0 && account < ACCOUNTS; account++) {
                    logd.http()
                            .put("/v1/docs/accounts/" + account, "{\"balance\":100}")
                            .expect(201);
                }
                transferUntilKilled(logd, new CountDownLatch(100 + new Random(round).nextInt(100)), answered);
            }
        }
        try (Logd logd = Logd.serve(data)) {
            checkLedger(logd.http(), answered);
            assertThat(logd.stop()).isZero();
        }
        Logd.Ran verified = Logd.run("verify", "--data", data.toString());
        assertThat(verified.exit()).as(verified.err()).isZero();
    }

    private static void transferUntilKilled(Logd logd, CountDownLatch enough, Map<Long, String> answered)
            throws Exception {
        Together.run(9, client -> {
            if (client == 8) {
                boolean reached = enough.await(1, TimeUnit.MINUTES);
                logd.kill();
                return assertThat(reached).as("the transfers go on").isTrue();
            }
            Random random = new Random();
            try {
                while (true) {
                    String id = UUID.randomUUID().toString();
                    Reply outcome = transfer(logd.http(), id, random, client % 2 == 0);
                    if (outcome.status() == 200) {
                        assertThat(answered.put(outcome.number("/commit"), id))
                                .as("an earlier holder of the count")
                                .isNull();
                        enough.countDown();
                    } else {
                        outcome.expect(409, "match_failed");
                    }
                }
            } catch (UncheckedIOException killed) {
                return assertThat(enough.getCount())
                        .as("%s before the kill", killed)
                        .isZero();
            }
        });
    }

    private static Reply transfer(Http http, String id, Random random, boolean staged) {
        int from = random.nextInt(ACCOUNTS);
        int to = (from + 1 + random.nextInt(ACCOUNTS - 1)) % ACCOUNTS;
        int amount = 1 + random.nextInt(40);
        List<String> writes = List.of(
                """
                {"path":"/accounts/%d","match":{"balance":{"$gte":%d}},"patch":{"balance":{"$inc":%d}}}""".formatted(from, amount, -amount), """
                {"path":"/accounts/%d","patch":{"balance":{"$inc":%d}}}""".formatted(to, amount), """
                {"stream":"/ledger","append":{"from":%d,"to":%d,"amount":%d},"id":"%s"}""".formatted(from, to, amount, id));
        if (!staged) {
            return http.post("/v1/commit", "{\"writes\":" + writes + "}");
        }
        String tx = http.begin();
        writes.forEach(write ->
                http.post("/v1/commit?tx=" + tx, "{\"writes\":[" + write + "]}").expect(202));
        return http.post("/v1/tx/" + tx + "/commit", "");
    }

    private static void checkLedger(Http http, Map<Long, String> answered) {
        List<Reply> commits = http.log("limit=1000", ACCOUNTS);
        Map<Long, String> logged = new ConcurrentHashMap<>();
        long[] gains = new long[ACCOUNTS];
        for (Reply commit : commits) {
            assertThat(commit.number("/commit")).isEqualTo(ACCOUNTS + logged.size() + 1L);
            assertThat(commit.each("/entries")).hasSize(3);
            logged.put(commit.number("/commit"), commit.string("/entries/2/id"));
            gains[(int) commit.number("/entries/2/data/from")] -= commit.number("/entries/2/data/amount");
            gains[(int) commit.number("/entries/2/data/to")] += commit.number("/entries/2/data/amount");
        }
        assertThat(logged).containsAllEntriesOf(answered);
        assertThat(commits.stream()
                        .flatMap(commit -> commit.each("/entries").stream())
                        .map(entry -> entry.number("/txSeq")))
                .doesNotHaveDuplicates();
        for (int account = 0; account < ACCOUNTS; account++) {
            assertThat(http.get("/v1/docs/accounts/" + account).number("/balance"))
                    .isEqualTo(100 + gains[account])
                    .isNotNegative();
        }
    }

    @Test
    void retriesGetTheirFirstAnswersAndAnOpenTransactionIsGone() throws Exception {
        String copy;
        String committed;
        String receipt;
        String open;
        String tail;
        try (Logd logd = Logd.serve(data)) {
            Http http = logd.http();
            copy = Together.run(12, client -> create(http).text()).get(0);
            committed = http.begin();
            http.patch("/v1/docs/n?tx=" + committed, "{\"patch\":{\"$inc\":1}}").expect(202);
            receipt =
                    http.post("/v1/tx/" + committed + "/commit", "").expect(200).text();
            open = http.begin();
            http.put("/v1/docs/staged?tx=" + open, "1").expect(202);
            http.put("/v1/stream/s", "", "Content-Type", "text/plain").expect(201);
            tail = http.post("/v1/stream/s", "once", PRODUCER).expect(200).header("Stream-Next-Offset");
        }
        try (Logd logd = Logd.serve(data)) {
            Http http = logd.http();
            assertThat(create(http).text()).isEqualTo(copy);
            assertThat(http.post("/v1/tx/" + committed + "/commit", "").text()).isEqualTo(receipt);
            assertThat(http.get("/v1/tx/" + committed).string("/status")).isEqualTo("committed");
            assertThat(http.post("/v1/stream/s", "once", PRODUCER).expect(204).header("Stream-Next-Offset"))
                    .isEqualTo(tail);
            assertThat(http.get("/v1/stream/s").text()).isEqualTo("once");
            assertThat(http.post("/v1/tx/" + open + "/commit", "").string("/code"))
                    .isIn("tx_aborted", "tx_unknown");
            http.get("/v1/docs/staged").expect(404);
            assertThat(http.newest()).isEqualTo(4);
        }
    }

    private static Reply create(Http http) {
        return http.put("/v1/docs/once", "1", "If-None-Match", "*", "Idempotency-Key", "k")
                .expect(201);
    }

    @Test
    void theRetryWindowHoldsTheIdsLastUsedAndAfterARestartThoseLastWritten() throws IOException {
        try (Logd logd = Logd.serve(data, "--dedup-capacity", "5")) {
            for (int id : new int[] {1, 2, 3, 4, 5, 1, 6, 7, 8}) {
                createWithId(logd, id).expect(200);
            }
            createWithId(logd, 1).expect(200);
            createWithId(logd, 4).expect(409, "seq_mismatch");
        }
        try (Logd logd = Logd.serve(data, "--dedup-capacity", "5")) {
            for (int id = 1; id <= 8; id++) {
                createWithId(logd, id).expect(id <= 3 ? 409 : 200);
            }
        }
    }

    private static Reply createWithId(Logd logd, int id) {
        return logd.http().patch("/v1/docs/" + id, "{\"put\":1,\"ifSeq\":0,\"id\":\"%d\"}".formatted(id));
    }
}
