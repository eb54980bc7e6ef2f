package dev.logd.server.history;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.match.Json;
import dev.logd.match.JsonArray;
import dev.logd.match.JsonLiteral;
import dev.logd.server.harness.Http;
import dev.logd.storage.service.Fields;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Clients that move money between accounts and read them, through any of several nodes, and the history that they record. */
public final class Bank {
    private static final int ACCOUNTS = 4;
    private static final long OPENING_BALANCE = 20;
    private static final int ATTEMPTS = 5;

    private final Supplier<List<Http>> nodes;
    private final Observed.State first;
    private final Queue<Observed> history = new ConcurrentLinkedQueue<>();
    private final AtomicLong tags = new AtomicLong();

    public Bank(Supplier<List<Http>> nodes) {
        this.nodes = nodes;
        String writes = IntStream.range(0, ACCOUNTS)
                .mapToObj(account -> put(account, OPENING_BALANCE, "opening"))
                .collect(Collectors.joining(","));
        long commit = nodes.get()
                .get(0)
                .post("/v1/commit", "{\"writes\":[" + writes + "]}")
                .expect(200)
                .number("/commit");
        first = new Observed.State(
                commit, Collections.nCopies(ACCOUNTS, OPENING_BALANCE), Collections.nCopies(ACCOUNTS, commit));
    }

    private static String put(int account, long balance, String tag) {
        return "{\"path\":\"/bank/%d\",\"put\":{\"balance\":%d},\"tags\":[\"%s\"]}".formatted(account, balance, tag);
    }

    /** Moves nothing, which no balance forbids. Returns whether that was committed. */
    public boolean writeThrough(Http node) {
        return transfer(() -> node, 0, 1, 0);
    }

    public void readThrough(Http node) {
        list(node);
    }

    /** Writes many documents that are no accounts, in one commit. Returns whether that was answered. */
    public boolean writeMany(Http node, String prefix, int documents) {
        String tag = nextTag();
        String body = IntStream.range(0, documents)
                .mapToObj(i -> "{\"path\":\"%s%d\",\"put\":\"%s\"%s}"
                        .formatted(prefix, i, tag, i > 0 ? "" : ",\"tags\":[\"%s\"],\"id\":\"%s\"".formatted(tag, tag)))
                .collect(Collectors.joining(",", "{\"writes\":[", "]}"));
        return write(tag, state -> true, Map.of(), () -> node.post("/v1/commit", body));
    }

    /** Unlike those of any bank before this one, since a tag is also a write's id. */
    private String nextTag() {
        return "t" + first.commit() + "-" + tags.incrementAndGet();
    }

    public void act(Random random) throws InterruptedException {
        int from = random.nextInt(ACCOUNTS);
        int to = (from + 1 + random.nextInt(ACCOUNTS - 1)) % ACCOUNTS;
        Supplier<Http> any = () -> {
            List<Http> all = nodes.get();
            return all.get(random.nextInt(all.size()));
        };
        boolean answered = switch (random.nextInt(6)) {
            case 0, 1 -> transfer(any, from, to, 1 + random.nextInt(15));
            case 2 -> readAndWrite(any, from, to);
            case 3 -> list(any.get());
            default -> read(any.get(), from);
        };
        if (!answered) {
            Thread.sleep(50);
        }
    }

    /** Null stands for no answer. */
    private static Http.Reply ask(Supplier<Http.Reply> request) {
        try {
            return request.get();
        } catch (UncheckedIOException noAnswer) {
            return null;
        }
    }

    private static boolean is(Http.Reply reply, int status) {
        if (reply != null && reply.status() != status) {
            assertThat(reply.string("/code"))
                    .as(reply::text)
                    .isIn(
                            "unavailable",
                            "outcome_unknown",
                            "match_failed",
                            "read_conflict",
                            "tx_unknown",
                            "tx_aborted");
        }
        return reply != null && reply.status() == status;
    }

    private void saw(long start, Http.Reply reply, Predicate<Observed.State> holds) {
        history.add(new Observed(start, System.nanoTime(), reply.text(), null, holds, Map.of(), Observed.NOT_WRITTEN));
    }

    private boolean read(Http node, int account) {
        long start = System.nanoTime();
        Http.Reply reply = ask(() -> node.get("/v1/docs/bank/" + account));
        if (is(reply, 200)) {
            saw(start, reply, shows(account, reply.number("/balance"), Long.parseLong(reply.header("Logd-Seq"))));
        }
        return is(reply, 200);
    }

    private static Predicate<Observed.State> shows(int account, long balance, long seq) {
        return state -> state.balances().get(account) == balance && state.seqs().get(account) == seq;
    }

    private boolean list(Http node) {
        long start = System.nanoTime();
        Http.Reply reply = ask(() -> node.get("/v1/docs/bank/"));
        if (is(reply, 200)) {
            long commit = reply.number("/commit");
            List<Long> balances = balancesOf(reply);
            saw(
                    start,
                    reply,
                    state -> state.commit() == commit && state.balances().equals(balances));
        }
        return is(reply, 200);
    }

    private static List<Long> balancesOf(Http.Reply listing) {
        return IntStream.range(0, ACCOUNTS)
                .mapToObj(account -> listing.number("/docs/" + account + "/doc/balance"))
                .toList();
    }

    private boolean transfer(Supplier<Http> any, int from, int to, long amount) {
        String tag = nextTag();
        String body = """
                {"writes":[{"path":"/bank/%d","match":{"balance":{"$gte":%d}},"patch":{"balance":{"$inc":-%d}},"tags":["%s"],"id":"%s"},
                           {"path":"/bank/%d","patch":{"balance":{"$inc":%d}}}]}""".formatted(from, amount, amount, tag, tag, to, amount);
        return write(
                tag,
                state -> state.balances().get(from) >= amount,
                Map.of(from, -amount, to, amount),
                () -> any.get().post("/v1/commit", body));
    }

    /** A transaction whose only conditions are its reads. */
    private boolean readAndWrite(Supplier<Http> any, int from, int to) {
        long start = System.nanoTime();
        Http.Reply begun = ask(() -> any.get().post("/v1/tx", ""));
        if (!is(begun, 201)) {
            return false;
        }
        String tx = begun.string("/id");
        Http.Reply source = ask(() -> any.get().get("/v1/docs/bank/" + from + "?tx=" + tx));
        Http.Reply target = ask(() -> any.get().get("/v1/docs/bank/" + to + "?tx=" + tx));
        if (!is(source, 200) || !is(target, 200)) {
            return false;
        }
        long had = source.number("/balance");
        long has = target.number("/balance");
        Predicate<Observed.State> asRead = shows(from, had, Long.parseLong(source.header("Logd-Seq")))
                .and(shows(to, has, Long.parseLong(target.header("Logd-Seq"))));
        saw(start, source, asRead);
        String tag = nextTag();
        String writes = "{\"writes\":[" + put(from, had - had / 2, tag) + "," + put(to, has + had / 2, tag) + "]}";
        return is(ask(() -> any.get().post("/v1/commit?tx=" + tx, writes)), 202)
                && write(
                        tag,
                        asRead,
                        Map.of(from, -(had / 2), to, had / 2),
                        () -> any.get().post("/v1/tx/" + tx + "/commit", ""));
    }

    /** Sends again while the outcome is unknown, as a client should. */
    private boolean write(
            String tag, Predicate<Observed.State> condition, Map<Integer, Long> effect, Supplier<Http.Reply> request) {
        long start = System.nanoTime();
        long commit = Observed.NOT_WRITTEN;
        Http.Reply reply = null;
        for (int attempt = 0; attempt < ATTEMPTS && (attempt == 0 || commit == Observed.UNKNOWN); attempt++) {
            long sent = System.nanoTime();
            reply = ask(request);
            if (is(reply, 200)) {
                commit = reply.number("/commit");

            } else if (reply == null || reply.status() == 500) {
                commit = Observed.UNKNOWN;
            } else if (reply.string("/code").equals("match_failed")) {
                int account = Integer.parseInt(reply.string("/failures/0/path").substring("/bank/".length()));
                saw(
                        sent,
                        reply,
                        shows(account, reply.number("/failures/0/actual"), reply.number("/failures/0/seq"))
                                .and(condition.negate()));
                break;
            } else if (reply.string("/code").equals("read_conflict")) {
                saw(sent, reply, condition.negate());
                break;
            }
        }
        history.add(new Observed(
                start,
                System.nanoTime(),
                "write " + tag,
                tag,
                commit == Observed.NOT_WRITTEN ? state -> true : condition,
                effect,
                commit));
        return reply != null && reply.status() < 500;
    }

    /** Checks the history against a node's log, once all clients have stopped, and says what was in it. */
    public String check(Http node) {
        List<String> log = new ArrayList<>();
        for (Http.Reply page = null; page == null || page.at("/more") == JsonLiteral.TRUE; ) {
            page = node.get("/v1/log?limit=1000&after=" + (first.commit() + log.size()))
                    .expect(200);
            for (Json commit : (JsonArray) page.at("/commits")) {
                log.add(new Fields(
                                new Fields(commit, "A commit").list("entries").get(0), "An entry")
                        .texts("tags")
                        .get(0));
            }
        }
        Observed.State last = Checker.check(first, log, List.copyOf(history));
        assertThat(balancesOf(node.get("/v1/docs/bank/?at=" + last.commit()))).isEqualTo(last.balances());
        long refusals = history.stream()
                .filter(each -> each.what().contains("\"failures\""))
                .count();
        assertThat(refusals).isPositive();
        assertThat(log).isNotEmpty();
        return history.size() + " observations: " + log.size() + " commits, " + refusals + " refusals, "
                + history.stream()
                        .filter(each -> each.commit() == Observed.UNKNOWN)
                        .count() + " outcomes left unknown";
    }
}
