package dev.logd.server.history;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.match.JsonLiteral;
import dev.logd.server.harness.Http;
import dev.logd.server.history.History.Answer;
import dev.logd.server.history.Observed.State;
import java.time.Instant;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/**
 * Clients that take, renew and list documents with deadlines, of which only a few may exist at once.
 *
 * <p>A request that runs while a deadline passes may find the lease or not. So each answer is judged between two bounds:
 * the leases that it must have found, and those that it may have.
 */
final class Leases {
    private static final int PATHS = 3;
    private static final int AT_ONCE = 2;

    private final History history;
    private final String prefix;

    // By the tag of the write that set the deadline. The log tells these, when the history is checked.
    private final Map<String, Long> deadlines = new HashMap<>();
    private final Set<String> renewed = new HashSet<>();

    private boolean clocksAgree = true;

    Leases(History history, String prefix) {
        this.history = history;
        this.prefix = prefix;
    }

    void distrustClocks() {
        clocksAgree = false;
    }

    boolean act(Supplier<Http> any, Random random) {
        String path = prefix + random.nextInt(PATHS);
        String ttl = 1 + random.nextInt(60) + "ms";
        return switch (random.nextInt(4)) {
            case 0 -> take(any, path, ttl, random.nextBoolean() ? "?wait=0.02" : "");
            case 1 -> renew(any, path, ttl);
            default -> list(any.get());
        };
    }

    private boolean take(Supplier<Http> any, String path, String ttl, String wait) {
        String tag = history.nextTag();
        String body = """
                {"writes":[{"prefix":"%s","count":{"$lt":%d}},
                           {"path":"%s","match":{"$exists":false},"put":{},"ttl":"%s","type":"Taken",%s}]}""".formatted(prefix, AT_ONCE, path, ttl, History.labels(tag));
        Predicate<Set<String>> free = held -> held.size() < AT_ONCE && !held.contains(path);
        return history.write(new History.Write(
                tag,
                () -> any.get().post("/v1/commit" + wait, body),
                (state, answer) -> free.test(mustFind(state, answer)),
                (state, answer) -> !free.test(mayFind(state, answer)),
                state -> state.withLease(path, tag)));
    }

    private boolean renew(Supplier<Http> any, String path, String ttl) {
        String tag = history.nextTag();
        String body = "{\"ttl\":\"%s\",\"type\":\"Renewed\",%s}".formatted(ttl, History.labels(tag));
        return history.write(new History.Write(
                tag,
                () -> any.get().patch("/v1/docs" + path, body),
                (state, answer) -> mayFind(state, answer).contains(path),
                (state, answer) -> !mustFind(state, answer).contains(path),
                state -> state.withLease(path, tag)));
    }

    private boolean list(Http node) {
        return history.read(() -> node.get("/v1/docs" + prefix), (state, answer) -> {
            Map<String, Long> found = answer.reply().each("/docs").stream()
                    .collect(Collectors.toMap(row -> row.string("/path"), row -> millis(row, "/expires")));
            return found.keySet().containsAll(mustFind(state, answer))
                    && mayFind(state, answer).containsAll(found.keySet())
                    && found.keySet().stream()
                            .allMatch(path -> found.get(path)
                                    .equals(deadlines.get(state.leases().get(path))));
        });
    }

    /** Never early. A lease that was renewed has not ended, so nobody may have missed it. */
    private Set<String> mustFind(State state, Answer answer) {
        return paths(state, tag -> clocksAgree && (answer.endMillis() < deadlines.get(tag) || renewed.contains(tag)));
    }

    /** Never late. */
    private Set<String> mayFind(State state, Answer answer) {
        return paths(state, tag -> !clocksAgree || answer.startMillis() <= deadlines.get(tag));
    }

    private static Set<String> paths(State state, Predicate<String> byTag) {
        return state.leases().keySet().stream()
                .filter(path -> byTag.test(state.leases().get(path)))
                .collect(Collectors.toSet());
    }

    /** Returns how many deadlines were set. */
    int learnDeadlines(List<Http.Reply> commits) {
        Map<String, String> lastTags = new HashMap<>();
        for (Http.Reply commit : commits) {
            Http.Reply entry = commit.each("/entries").get(0);
            if (entry.at("/type") != null) {
                String tag = entry.string("/tags/0");
                deadlines.put(tag, millis(entry, "/expires"));
                String before = lastTags.put(entry.string("/path"), tag);
                if (entry.string("/type").equals("Renewed")) {
                    renewed.add(before);
                }
            }
        }
        return deadlines.size();
    }

    /** The daemon's commit that deletes leases, as a write that may come at any time once they are due. */
    Observed expiry(Http.Reply commit) {
        List<Http.Reply> entries = commit.each("/entries");
        assertThat(entries).as(commit::text).allMatch(entry -> entry.at("/expired") == JsonLiteral.TRUE);
        List<String> paths =
                entries.stream().map(entry -> entry.string("/path")).toList();
        long time = millis(commit, "/time");
        return new Observed(
                Long.MIN_VALUE,
                Long.MAX_VALUE,
                commit.text(),
                "expiry-" + commit.number("/commit"),
                state -> paths(state, tag -> !clocksAgree || deadlines.get(tag) <= time)
                        .containsAll(paths),
                state -> state.withoutLeases(paths),
                commit.number("/commit"));
    }

    /** Returns whether none is left, not even one whose delete is still to come. */
    boolean drop(Http node) {
        Http.Reply dropped = node.patch("/v1/docs" + prefix, """
                {"limit":%d,"count":{"$gte":0},"delete":true}""".formatted(PATHS));
        Http.Reply left = node.get("/v1/docs" + prefix + "?at=" + node.newest());
        return History.is(dropped, 200)
                && History.is(left, 200)
                && left.each("/docs").isEmpty();
    }

    private static long millis(Http.Reply reply, String pointer) {
        return Instant.parse(reply.string(pointer)).toEpochMilli();
    }
}
