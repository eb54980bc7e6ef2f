package dev.logd.storage.model;

import static java.util.Objects.requireNonNullElse;

import dev.logd.match.Budget;
import dev.logd.match.Json;
import dev.logd.match.JsonObject;
import dev.logd.match.Pattern;
import dev.logd.match.ValueLimits;
import dev.logd.storage.Action;
import dev.logd.storage.Code;
import dev.logd.storage.DocPath;
import dev.logd.storage.Query;
import dev.logd.storage.Selection;
import dev.logd.storage.StreamPath;
import dev.logd.storage.Target;
import dev.logd.storage.Unless;
import dev.logd.storage.Write;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** What the store should do, as plainly as possible: every commit's writes, and all documents after each. */
public final class Model {
    private static final Budget UNLIMITED = new Budget(Long.MAX_VALUE);

    private final List<List<Write>> commits = new ArrayList<>();
    private final Set<String> expiring = new HashSet<>();
    private final Map<String, Json> rules = new TreeMap<>();
    private final List<NavigableMap<String, Json>> documents = new ArrayList<>(List.of(new TreeMap<>()));

    public long newest() {
        return commits.size();
    }

    public NavigableMap<String, Json> documents(long at) {
        return documents.get((int) at);
    }

    public List<Write> writes(long commit) {
        return commits.get((int) commit - 1);
    }

    public long seq(Target target, long at) {
        long seq = at;
        while (seq > 0 && writes(seq).stream().noneMatch(write -> write.target().equals(target))) {
            seq--;
        }
        return seq;
    }

    /** The commits after a count that have a write which the query matches. */
    public List<Long> matching(Query query, long after, long until) {
        return LongStream.rangeClosed(after + 1, until)
                .filter(commit -> writes(commit).stream().anyMatch(write -> matches(query, write)))
                .boxed()
                .toList();
    }

    private static boolean matches(Query query, Write write) {
        String path = write.target() instanceof DocPath ? write.target().value() : "not a document";
        return query.items().stream()
                .anyMatch(item -> (item.types().isEmpty()
                                || item.types().stream()
                                        .anyMatch(type ->
                                                type.equals(write.labels().type())))
                        && write.labels().tags().containsAll(item.tags())
                        && (item.path() == null || path.equals(item.path().value()))
                        && (item.prefix() == null
                                || path.startsWith(item.prefix().value()))
                        && (item.streamPrefix() == null
                                || (write.target() instanceof StreamPath
                                        && write.target()
                                                .value()
                                                .startsWith(item.streamPrefix().value())))
                        && (item.stream() == null || item.stream().equals(write.target())));
    }

    /** A stream's messages. In the model, a check on a stream stands for its deletion. */
    public List<Json> messages(StreamPath stream) {
        List<Json> messages = new ArrayList<>();
        commits.stream()
                .flatMap(List::stream)
                .filter(write -> write.target().equals(stream))
                .forEach(write -> {
                    if (write.action() instanceof Action.Append append) {
                        messages.add(append.message());
                    } else {
                        messages.clear();
                    }
                });
        return messages;
    }

    /** Why a commit would be refused now; null if it would not. */
    public Code refusal(List<Write> writes, List<Unless> unless) {
        NavigableMap<String, Json> next = new TreeMap<>(documents(newest()));
        for (Write write : writes) {
            Code failure = failure(write, next);
            if (failure != null) {
                return failure;
            }
            apply(write, next);
        }
        Code broken = brokenRule(next);
        return broken != null ? broken : unless.stream().anyMatch(this::isMatched) ? Code.QUERY_MATCHED : null;
    }

    private Code failure(Write write, Map<String, Json> now) {
        if (write.selection() != null) {
            Json count = Json.of(Selections.limited(write.selection(), now).size());
            return requireNonNullElse(write.expectedCount(), Pattern.parse("{\"$gte\":1}"))
                            .matches(count, UNLIMITED)
                    ? null
                    : Code.COUNT_MISMATCH;
        }
        Json value = now.get(write.target().value());
        if (write.expectedSeq() != null && write.expectedSeq() != seq(write.target(), newest())) {
            return Code.SEQ_MISMATCH;
        }
        if (write.match() != null && !write.match().matches(value, UNLIMITED)) {
            return Code.MATCH_FAILED;
        }
        return (write.action() instanceof Action.Delete || write.action() instanceof Action.Check) && value == null
                ? Code.NOT_FOUND
                : null;
    }

    private boolean isMatched(Unless unless) {
        if (unless.match() == null) {
            return !matching(unless.query(), unless.after(), newest()).isEmpty();
        }
        Selection selection =
                Selection.under(unless.query().items().get(0).prefix().value()).matching(unless.match());
        return Stream.of(unless.after(), newest())
                .flatMap(at -> Selections.all(selection, documents(at)).stream())
                .anyMatch(path -> seq(new DocPath(path), newest()) > unless.after());
    }

    /** It knows of a {@code match}, and of a unique index on {@code /u}. */
    private Code brokenRule(Map<String, Json> all) {
        Code broken = null;
        for (Map.Entry<String, Json> each : rules.entrySet()) {
            List<Json> covered = Selections.all(Selection.under(each.getKey()), all).stream()
                    .map(all::get)
                    .toList();
            Json match = ((JsonObject) each.getValue()).get("match");
            if (match != null
                    && !covered.stream().allMatch(doc -> Pattern.of(match).matches(doc, UNLIMITED))) {
                return Code.RULE_FAILED;
            }
            List<Json> values = covered.stream()
                    .map(doc -> ((JsonObject) doc).get("u"))
                    .filter(Objects::nonNull)
                    .toList();
            broken = each.getValue().toString().contains("unique")
                            && Set.copyOf(values).size() < values.size()
                    ? Code.NOT_UNIQUE
                    : broken;
        }
        return broken;
    }

    public Map<String, Json> rules() {
        return rules;
    }

    /** Returns false, and changes nothing, if documents break the rules. Null removes them. */
    public boolean setRules(String prefix, Json next) {
        Json old = rules.get(prefix);
        rules.compute(prefix, (key, before) -> next);
        if (brokenRule(documents(newest())) != null) {
            rules.compute(prefix, (key, before) -> old);
            return false;
        }
        commit(List.of());
        return true;
    }

    public boolean hasDeadline(String path) {
        return expiring.contains(path);
    }

    /** What some writes would come to now, as writes to single targets. */
    public List<Write> expand(List<Write> writes) {
        NavigableMap<String, Json> next = new TreeMap<>(documents(newest()));
        return writes.stream().flatMap(write -> apply(write, next).stream()).toList();
    }

    public void commit(List<Write> writes) {
        List<Write> single = expand(writes);
        NavigableMap<String, Json> next = new TreeMap<>(documents(newest()));
        for (Write write : single) {
            apply(write, next);
            if (write.action() instanceof Action.Delete || Duration.ZERO.equals(write.ttl())) {
                expiring.remove(write.target().value());
            } else if (write.ttl() != null) {
                expiring.add(write.target().value());
            }
        }
        commits.add(single);
        documents.add(next);
    }

    /** Returns the writes to single targets that it came to. */
    public static List<Write> apply(Write write, Map<String, Json> documents) {
        if (write.selection() != null) {
            List<Write> single = new ArrayList<>();
            boolean isCheck = write.action() instanceof Action.Check && write.ttl() == null;
            for (String path : isCheck ? List.<String>of() : Selections.limited(write.selection(), documents)) {
                Write one = Write.of(new DocPath(path), write.action()).withLabels(write.labels());
                single.addAll(apply(write.ttl() == null ? one : one.withTtl(write.ttl()), documents));
            }
            return single;
        }
        String path = write.target().value();
        if (write.action() instanceof Action.Put put) {
            documents.put(path, put.value());
        } else if (write.action() instanceof Action.Merge merge) {
            documents.put(path, merge.patch().apply(documents.get(path), ValueLimits.DEFAULT, UNLIMITED));
        } else if (write.action() instanceof Action.Delete) {
            documents.remove(path);
        }
        return List.of(write);
    }
}
