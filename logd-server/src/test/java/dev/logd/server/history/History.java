package dev.logd.server.history;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.server.harness.Http;
import dev.logd.server.history.Observed.State;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiPredicate;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/** Sends requests for any number of clients, and records what came of them for the {@link Checker}. */
final class History {
    private static final int ATTEMPTS = 5;
    private static final List<String> REFUSALS =
            List.of("match_failed", "read_conflict", "count_mismatch", "not_found");
    private static final List<String> MISHAPS = List.of("unavailable", "outcome_unknown", "tx_unknown", "tx_aborted");

    private final State first;
    private final Queue<Observed> observed = new ConcurrentLinkedQueue<>();
    private final AtomicLong tags = new AtomicLong();
    private final AtomicLong refusals = new AtomicLong();

    /** A reply, between two times of day. A write whose outcome is unknown has no reply, and no end. */
    record Answer(Http.Reply reply, long startMillis, long endMillis) {}

    /** Whether an answer is right in a state. It is asked only when the history is checked. */
    interface Judge extends BiPredicate<State, Answer> {}

    /** The judges say in which states the write may be committed, and in which it may be refused. */
    record Write(
            String tag, Supplier<Http.Reply> request, Judge committed, Judge refused, UnaryOperator<State> effect) {}

    History(State first) {
        this.first = first;
    }

    /** Unlike those of any history before this one, since a tag is also a write's id. */
    String nextTag() {
        return "t" + first.commit() + "-" + tags.incrementAndGet();
    }

    /** The fields of a write that carries a tag. */
    static String labels(String tag) {
        return "\"tags\":[\"%s\"],\"id\":\"%s\"".formatted(tag, tag);
    }

    /** Null stands for no answer. */
    static Http.Reply ask(Supplier<Http.Reply> request) {
        try {
            return request.get();
        } catch (UncheckedIOException noAnswer) {
            return null;
        }
    }

    /** Any other status must come from a fault of the cluster. */
    static boolean is(Http.Reply reply, int status) {
        if (reply != null && reply.status() != status) {
            assertThat(reply.string("/code")).as(reply::text).isIn(MISHAPS);
        }
        return reply != null && reply.status() == status;
    }

    /** Returns whether there was an answer. */
    boolean read(Supplier<Http.Reply> request, Judge judge) {
        long start = System.nanoTime();
        long startMillis = System.currentTimeMillis();
        Http.Reply reply = ask(request);
        if (!is(reply, 200)) {
            return false;
        }
        saw(start, new Answer(reply, startMillis, System.currentTimeMillis()), judge);
        return true;
    }

    void saw(long startNanos, Answer answer, Judge judge) {
        observed.add(new Observed(
                startNanos,
                System.nanoTime(),
                "%s, from %d to %d,".formatted(answer.reply().text(), answer.startMillis(), answer.endMillis()),
                null,
                state -> judge.test(state, answer),
                state -> state,
                Observed.NOT_WRITTEN));
    }

    /** Sends again while the outcome is unknown, as a client should. Returns whether there was an answer. */
    boolean write(Write write) {
        long start = System.nanoTime();
        long startMillis = System.currentTimeMillis();
        long commit = Observed.NOT_WRITTEN;
        Http.Reply reply = null;
        for (int attempt = 0; attempt < ATTEMPTS && (attempt == 0 || commit == Observed.UNKNOWN); attempt++) {
            long sent = System.nanoTime();
            long sentMillis = System.currentTimeMillis();
            reply = ask(write.request());
            if (reply != null && reply.status() != 200 && REFUSALS.contains(reply.string("/code"))) {
                refusals.incrementAndGet();
                saw(sent, new Answer(reply, sentMillis, System.currentTimeMillis()), write.refused());
                break;
            } else if (is(reply, 200)) {
                commit = reply.number("/commit");
            } else if (reply == null || reply.status() == 500) {
                commit = Observed.UNKNOWN;
            }
        }
        Answer answer = commit > 0
                ? new Answer(reply, startMillis, System.currentTimeMillis())
                : new Answer(null, startMillis, Long.MAX_VALUE);
        observed.add(new Observed(
                start,
                System.nanoTime(),
                "write " + write.tag(),
                write.tag(),
                commit == Observed.NOT_WRITTEN
                        ? state -> true
                        : state -> write.committed().test(state, answer),
                write.effect(),
                commit));
        return reply != null && reply.status() < 500;
    }

    /** Returns the last state. A commit of the daemon's own, which no client sent, is described by {@code leases}. */
    State check(List<Http.Reply> commits, Leases leases) {
        List<Observed> all = new ArrayList<>(observed);
        List<String> log = new ArrayList<>();
        for (Http.Reply commit : commits) {
            String tag = commit.string("/entries/0/tags/0");
            if (tag == null) {
                Observed expiry = leases.expiry(commit);
                all.add(expiry);
                tag = expiry.tag();
            }
            log.add(tag);
        }
        assertThat(refusals.get()).isPositive();
        assertThat(log).isNotEmpty();
        return Checker.check(first, log, all);
    }

    String summary() {
        long unknown = observed.stream()
                .filter(each -> each.commit() == Observed.UNKNOWN)
                .count();
        return "%d observations, %d refusals, %d outcomes left unknown"
                .formatted(observed.size(), refusals.get(), unknown);
    }
}
