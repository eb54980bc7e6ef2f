package dev.logd.server.harness;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** What holds for writes that wait, on a single node and through a follower. Every wait is longer than a test may take. */
@Timeout(120)
public abstract class Waiters {
    /** The daemons must be started with this {@code --max-watchers}. */
    protected static final int MOST = 5;

    private static final String CLAIM = """
        {"match":{"runAt":{"$lte":{"$now":0}}},"sort":["/runAt"],"limit":1,"patch":{"runAt":{"$now":"1h"}}}\
        """;

    private final String path = "/w" + UUID.randomUUID().toString().substring(0, 8);
    private final String jobs = "/v1/docs" + path + "/";
    private final List<Raw> opened = new ArrayList<>();

    /** Where the clients send their requests, and so where those wait. */
    protected abstract Http http();

    @AfterEach
    void leave() throws Exception {
        for (Raw raw : opened) {
            raw.close();
        }
        http().awaitWatchers(0);
    }

    private Raw send(String request, String body) throws IOException {
        Raw raw = new Raw(http());
        opened.add(raw);
        return raw.start(request + "?wait=300&return=docs", "Connection: close", "Content-Length: " + body.length())
                .send(body);
    }

    /** Returns once the request waits. */
    private Raw hold(String request, String body) throws Exception {
        int before = (int) http().get("/v1/status").number("/watchers");
        Raw raw = send(request, body);
        http().awaitWatchers(before + 1);
        return raw;
    }

    private Raw holdClaim() throws Exception {
        return hold("PATCH " + jobs, CLAIM);
    }

    private void addJob(String name) {
        http().put(jobs + name, "{\"runAt\":0}").expect(201);
    }

    private void assertClaimed(Raw waiter, String job) throws IOException {
        assertThat(waiter.rest()).startsWith("HTTP/1.1 200").contains(path + "/" + job);
    }

    @Test
    void eachNewJobGoesToTheOldestWaiter() throws Exception {
        List<Raw> waiters = List.of(holdClaim(), holdClaim(), holdClaim(), holdClaim());
        http().put(jobs + "not-yet", "{\"runAt\":1e15}").expect(201);
        for (int i = 0; i < waiters.size(); i++) {
            addJob("job-" + i);
            assertClaimed(waiters.get(i), "job-" + i);
        }
    }

    @Test
    void oneCommitOfSeveralJobsServesAsManyWaitersInTheirOrder() throws Exception {
        List<Raw> waiters = List.of(holdClaim(), holdClaim(), holdClaim(), holdClaim());
        http().commitEach(0, 3, n -> "{\"path\":\"%s/job-%d\",\"put\":{\"runAt\":%d}}".formatted(path, n, n));
        for (int i = 0; i < 3; i++) {
            assertClaimed(waiters.get(i), "job-" + i);
        }
        addJob("last");
        assertClaimed(waiters.get(3), "last");
    }

    @Test
    void anOlderWaiterThatCannotBeServedHoldsNobodyUp() throws Exception {
        Raw forTwo = hold("PATCH " + jobs, CLAIM.replace("\"limit\":1", "\"limit\":2,\"count\":2"));
        Raw forOne = holdClaim();
        addJob("single");
        assertClaimed(forOne, "single");
        addJob("first");
        addJob("second");
        assertThat(forTwo.rest()).contains(path + "/first", path + "/second");
    }

    @Test
    void aClientThatHasGoneClaimsNothing() throws Exception {
        Raw gone = holdClaim();
        Raw stays = holdClaim();
        gone.close();
        http().awaitWatchers(1);
        addJob("job");
        assertClaimed(stays, "job");
    }

    @Test
    void theClockWakesClaimsForJobsWhoseTimeComes() throws Exception {
        List<Raw> waiters = List.of(holdClaim(), holdClaim());
        Http.Reply added = http().post("/v1/commit?return=docs", """
            {"writes":[{"path":"%s/soon","patch":{"runAt":{"$now":"50ms"}}},{"path":"%s/later","patch":{"runAt":{"$now":"150ms"}}}]}\
            """.formatted(path, path));
        assertClaimed(waiters.get(0), "soon");
        assertClaimed(waiters.get(1), "later");
        assertThat(http().get(jobs + "later").number("/runAt") - 3_600_000)
                .isGreaterThanOrEqualTo(added.number("/writes/1/doc/runAt"));
    }

    @Test
    void theClockWakesAWaiterForALeaseInAField() throws Exception {
        long until = http().patch(jobs + "lock?return=docs", "{\"patch\":{\"until\":{\"$now\":\"150ms\"}}}")
                .number("/writes/0/doc/until");
        Raw waiter = send("PATCH " + jobs + "lock", """
            {"match":{"until":{"$lt":{"$now":0}}},"patch":{"taken":{"$now":0}}}\
            """);
        assertClaimed(waiter, "lock");
        assertThat(http().get(jobs + "lock").number("/taken")).isGreaterThan(until);
    }

    @Test
    void aDeadlinePassesALockToTheOldestWaiterAndADeleteToTheNext() throws Exception {
        String lock = jobs + "lock";
        http().put(lock, "{}").expect(201);
        Raw first = hold("PATCH " + lock, "{\"match\":{\"$exists\":false},\"patch\":{\"first\":{\"$now\":0}}}");
        Raw second = hold("PATCH " + lock, "{\"match\":{\"$exists\":false},\"patch\":{\"second\":true}}");
        Instant deadline =
                Instant.parse(http().patch(lock, "{\"ttl\":\"50ms\"}").string("/writes/0/expires"));
        assertClaimed(first, "lock");
        assertThat(http().get(lock).number("/first")).isGreaterThanOrEqualTo(deadline.toEpochMilli());
        http().delete(lock).expect(200);
        assertClaimed(second, "lock");
    }

    @Test
    void aCommitWaitsUntilAllItsConditionsHoldTogether() throws Exception {
        addJob("busy/a");
        Raw waiter = hold("POST /v1/commit", """
            {"writes":[{"prefix":"%s/busy/","count":0},{"path":"%s/gate","match":"open","put":"passed"}]}\
            """.formatted(path, path));
        http().put(jobs + "gate", "\"open\"").expect(201);
        http().put(jobs + "gate", "\"shut\"").expect(200);
        http().delete(jobs + "busy/a").expect(200);
        long open = http().put(jobs + "gate", "\"open\"").number("/commit");
        assertThat(waiter.rest()).startsWith("HTTP/1.1 200").contains("\"commit\":" + (open + 1));
    }

    @Test
    void aRetryThatWaitsBesideItsFirstAttemptClaimsNoSecondJob() throws Exception {
        String claim = CLAIM.replace("\"limit\"", "\"id\":\"" + path + "\",\"limit\"");
        Raw attempt = hold("PATCH " + jobs, claim);
        Raw retry = hold("PATCH " + jobs, claim);
        addJob("only");
        assertClaimed(attempt, "only");
        assertClaimed(retry, "only");
    }

    @Test
    void waitersCountAsWatchersAndARequestThatNeedNotWaitPasses() throws Exception {
        for (int i = 0; i < MOST; i++) {
            holdClaim();
        }
        assertThat(http().patch(jobs + "?wait=300", CLAIM)
                        .expect(429, "overloaded")
                        .text())
                .contains("--max-watchers");
        http().get(jobs + "?watch=true").expect(429, "overloaded");
        http().patch(jobs, CLAIM).expect(409, "count_mismatch");
        http().patch(jobs + "other?wait=300", "{\"match\":null,\"put\":1}").expect(200);
    }
}
