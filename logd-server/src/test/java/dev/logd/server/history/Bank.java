package dev.logd.server.history;

import static dev.logd.server.history.History.ask;
import static dev.logd.server.history.History.is;
import static dev.logd.server.history.History.labels;
import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.server.harness.Http;
import dev.logd.server.history.History.Answer;
import dev.logd.server.history.History.Write;
import dev.logd.server.history.Observed.State;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Clients that move money between accounts and read them, through any of several nodes, and the history that they record. */
public final class Bank {
    private static final int ACCOUNTS = 4;
    private static final long OPENING_BALANCE = 20;
    private static final int ACTS_OF_FIRST_RELEASE = 6;
    private static final int ALL_ACTS = 14;

    private final Supplier<List<Http>> nodes;
    private final int acts;
    private final long opened;
    private final History history;
    private final Leases leases;

    private Bank(Supplier<List<Http>> nodes, int acts) {
        this.nodes = nodes;
        this.acts = acts;
        opened = nodes.get()
                .get(0)
                .commitEach(0, ACCOUNTS, account -> put(account, OPENING_BALANCE, "opening"))
                .number("/commit");
        history = new History(new State(
                opened,
                Collections.nCopies(ACCOUNTS, OPENING_BALANCE),
                Collections.nCopies(ACCOUNTS, opened),
                Map.of()));
        leases = new Leases(history, "/leases/" + opened + "/");
    }

    /** Sends only what release 1.0.0 understands. */
    public static Bank ofFirstRelease(Supplier<List<Http>> nodes) {
        return new Bank(nodes, ACTS_OF_FIRST_RELEASE);
    }

    /** Also reads and writes selections through an index, counts, waits, and holds {@link Leases}. */
    public static Bank withSelections(Supplier<List<Http>> nodes) {
        nodes.get().get(0).put("/v1/rules/bank/", """
                {"indexes":{"byBalance":{"fields":["-/balance"]}},"match":{"balance":{"$gte":0}}}""").expect(200);
        return new Bank(nodes, ALL_ACTS);
    }

    /** Some node's clock differs from the test's, so the check cannot tell when a deadline has passed. */
    public void distrustClocks() {
        leases.distrustClocks();
    }

    /** Returns whether no lease is left, whose expiry would be a commit. It is for after the check. */
    public boolean dropLeases(Http node) {
        return leases.drop(node);
    }

    private static String put(int account, long balance, String tag) {
        return "{\"path\":\"/bank/%d\",\"put\":{\"balance\":%d},\"tags\":[\"%s\"]}".formatted(account, balance, tag);
    }

    /** Moves nothing, which no balance forbids. Returns whether that was committed. */
    public boolean writeThrough(Http node) {
        return transfer(() -> node, 0, 1, 0, "");
    }

    public void readThrough(Http node) {
        list(node);
    }

    /** Writes many documents that are no accounts, in one commit. Returns whether that was answered. */
    public boolean writeMany(Http node, String prefix, int documents) {
        String tag = history.nextTag();
        String body = IntStream.range(0, documents)
                .mapToObj(i -> "{\"path\":\"%s%d\",\"put\":\"%s\"%s}"
                        .formatted(prefix, i, tag, i > 0 ? "" : "," + labels(tag)))
                .collect(Collectors.joining(",", "{\"writes\":[", "]}"));
        return history.write(new Write(
                tag,
                () -> node.post("/v1/commit", body),
                (state, answer) -> true,
                (state, answer) -> false,
                state -> state));
    }

    public void act(Random random) throws InterruptedException {
        int from = random.nextInt(ACCOUNTS);
        int to = (from + 1 + random.nextInt(ACCOUNTS - 1)) % ACCOUNTS;
        long amount = 1L + random.nextInt(15);
        Supplier<Http> any = () -> {
            List<Http> all = nodes.get();
            return all.get(random.nextInt(all.size()));
        };
        boolean answered = switch (random.nextInt(acts)) {
            case 0, 1 -> transfer(any, from, to, amount, "");
            case 2 -> readAndWrite(any, from, to);
            case 3 -> list(any.get());
            case 4, 5 -> read(any.get(), from);
            case 6 -> transfer(any, from, to, amount, "?wait=0.02");
            case 7, 8 -> levy(any, to, 3 * amount, random.nextBoolean() ? "?wait=0.02" : "");
            case 9 -> levyIfCounted(any, to, 2 * amount, 1 + random.nextInt(2));
            case 10 -> listRichest(any.get(), 2 * amount);
            default -> leases.act(any, random);
        };
        if (!answered) {
            Thread.sleep(50);
        }
    }

    private boolean read(Http node, int account) {
        return history.read(
                () -> node.get("/v1/docs/bank/" + account),
                (state, answer) -> shows(account, answer.reply()).test(state));
    }

    private static Predicate<State> shows(int account, Http.Reply read) {
        return shows(account, read.number("/balance"), Long.parseLong(read.header("Logd-Seq")));
    }

    private static Predicate<State> shows(int account, long balance, long seq) {
        return state -> state.balances().get(account) == balance && state.seqs().get(account) == seq;
    }

    private boolean list(Http node) {
        return history.read(
                () -> node.get("/v1/docs/bank/"),
                (state, answer) -> state.commit() == answer.reply().number("/commit")
                        && state.balances().equals(balancesOf(answer.reply())));
    }

    private static List<Long> balancesOf(Http.Reply listing) {
        return listing.each("/docs").stream()
                .map(row -> row.number("/doc/balance"))
                .toList();
    }

    private static int accountAt(Http.Reply reply, String pointer) {
        return Integer.parseInt(reply.string(pointer).substring("/bank/".length()));
    }

    /** The accounts that hold at least so much, the richest first. */
    private static List<Integer> richest(State state, long least) {
        return IntStream.range(0, ACCOUNTS)
                .boxed()
                .filter(account -> state.balances().get(account) >= least)
                .sorted(Comparator.comparing(account -> -state.balances().get(account)))
                .toList();
    }

    private boolean listRichest(Http node, long least) {
        String body = """
                {"prefix":"/bank/","match":{"balance":{"$gte":%d}},"sort":["-/balance"],"limit":2,"count":true,"explain":true}""".formatted(least);
        return history.read(() -> node.post("/v1/find", body), (state, answer) -> {
            Http.Reply page = answer.reply();
            assertThat(page.string("/explain/index")).isEqualTo("byBalance");
            List<Integer> expected = richest(state, least);
            return state.commit() == page.number("/commit")
                    && expected.size() == page.number("/count")
                    && expected.stream()
                            .limit(2)
                            .toList()
                            .equals(page.each("/docs").stream()
                                    .map(row -> accountAt(row, "/path"))
                                    .toList());
        });
    }

    private boolean transfer(Supplier<Http> any, int from, int to, long amount, String wait) {
        String tag = history.nextTag();
        String body = """
                {"writes":[{"path":"/bank/%d","match":{"balance":{"$gte":%d}},"patch":{"balance":{"$inc":-%d}},%s},
                           {"path":"/bank/%d","patch":{"balance":{"$inc":%d}}}]}""".formatted(from, amount, amount, labels(tag), to, amount);
        return history.write(new Write(
                tag,
                () -> any.get().post("/v1/commit" + wait, body),
                (state, answer) -> state.balances().get(from) >= amount,
                (state, answer) -> state.balances().get(from) < amount
                        && shows(
                                        from,
                                        answer.reply().number("/failures/0/actual"),
                                        answer.reply().number("/failures/0/seq"))
                                .test(state),
                state -> state.plus(from, -amount).plus(to, amount)));
    }

    /** Takes from whichever account is the richest, if that has enough. */
    private boolean levy(Supplier<Http> any, int to, long amount, String wait) {
        return levy(any, to, amount, wait, "", state -> true);
    }

    /** The same, but only if exactly so many accounts have enough. */
    private boolean levyIfCounted(Supplier<Http> any, int to, long amount, int count) {
        String check = """
                {"prefix":"/bank/","match":{"balance":{"$gte":%d}},"count":%d},""".formatted(amount, count);
        return levy(any, to, amount, "", check, state -> richest(state, amount).size() == count);
    }

    private boolean levy(Supplier<Http> any, int to, long amount, String wait, String check, Predicate<State> checked) {
        String tag = history.nextTag();
        String body = """
                {"writes":[%s{"prefix":"/bank/","match":{"balance":{"$gte":%d}},"sort":["-/balance"],"limit":1,"patch":{"balance":{"$inc":-%d}},%s},
                           {"path":"/bank/%d","patch":{"balance":{"$inc":%d}}}]}""".formatted(check, amount, amount, labels(tag), to, amount);
        Predicate<State> possible = checked.and(state -> !richest(state, amount).isEmpty());
        return history.write(new Write(
                tag,
                () -> any.get().post("/v1/commit" + wait, body),
                (state, answer) -> possible.test(state)
                        && (answer.reply() == null
                                || richest(state, amount).get(0) == accountAt(answer.reply(), "/writes/0/path")),
                (state, answer) -> !possible.test(state),
                state -> state.plus(richest(state, amount).get(0), -amount).plus(to, amount)));
    }

    /** A transaction whose only conditions are its reads. */
    private boolean readAndWrite(Supplier<Http> any, int from, int to) {
        long start = System.nanoTime();
        long startMillis = System.currentTimeMillis();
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
        Predicate<State> asRead = shows(from, source).and(shows(to, target));
        history.saw(
                start,
                new Answer(source, startMillis, System.currentTimeMillis()),
                (state, answer) -> asRead.test(state));
        String tag = history.nextTag();
        String writes = "{\"writes\":[" + put(from, had - had / 2, tag) + "," + put(to, has + had / 2, tag) + "]}";
        return is(ask(() -> any.get().post("/v1/commit?tx=" + tx, writes)), 202)
                && history.write(new Write(
                        tag,
                        () -> any.get().post("/v1/tx/" + tx + "/commit", ""),
                        (state, answer) -> asRead.test(state),
                        (state, answer) -> !asRead.test(state),
                        state -> state.plus(from, -(had / 2)).plus(to, had / 2)));
    }

    /** Checks the history against a node's log, once all clients have stopped, and says what was in it. */
    public String check(Http node) {
        List<Http.Reply> commits = node.log("limit=1000", opened);
        int deadlines = leases.learnDeadlines(commits);
        State last = history.check(commits, leases);
        assertThat(balancesOf(node.get("/v1/docs/bank/?at=" + last.commit()))).isEqualTo(last.balances());
        return "%d commits, %d deadlines, %s".formatted(commits.size(), deadlines, history.summary());
    }
}
