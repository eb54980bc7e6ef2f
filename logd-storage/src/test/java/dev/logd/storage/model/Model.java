package dev.logd.storage.model;

import dev.logd.match.Budget;
import dev.logd.match.Json;
import dev.logd.match.ValueLimits;
import dev.logd.storage.Action;
import dev.logd.storage.Code;
import dev.logd.storage.DocPath;
import dev.logd.storage.Query;
import dev.logd.storage.StreamPath;
import dev.logd.storage.Target;
import dev.logd.storage.Unless;
import dev.logd.storage.Write;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.LongStream;

/** What the store should do, as plainly as possible: every commit's writes, and all documents after each. */
public final class Model {
    private static final Budget UNLIMITED = new Budget(Long.MAX_VALUE);

    private final List<List<Write>> commits = new ArrayList<>();
    private final List<SortedMap<String, Json>> documents = new ArrayList<>(List.of(new TreeMap<>()));

    public long newest() {
        return commits.size();
    }

    public SortedMap<String, Json> documents(long at) {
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
        SortedMap<String, Json> next = new TreeMap<>(documents(newest()));
        for (Write write : writes) {
            Json value = next.get(write.target().value());
            if (write.expectedSeq() != null && write.expectedSeq() != seq(write.target(), newest())) {
                return Code.SEQ_MISMATCH;
            }
            if (write.match() != null && !write.match().matches(value, UNLIMITED)) {
                return Code.MATCH_FAILED;
            }
            if (write.action() instanceof Action.Delete && value == null) {
                return Code.NOT_FOUND;
            }
            apply(write, next);
        }
        return unless.stream()
                        .anyMatch(each ->
                                !matching(each.query(), each.after(), newest()).isEmpty())
                ? Code.QUERY_MATCHED
                : null;
    }

    public void commit(List<Write> writes) {
        SortedMap<String, Json> next = new TreeMap<>(documents(newest()));
        writes.forEach(write -> apply(write, next));
        commits.add(writes);
        documents.add(next);
    }

    public static void apply(Write write, Map<String, Json> documents) {
        String path = write.target().value();
        if (write.action() instanceof Action.Put put) {
            documents.put(path, put.value());
        } else if (write.action() instanceof Action.Merge merge) {
            documents.put(path, merge.patch().apply(documents.get(path), ValueLimits.DEFAULT, UNLIMITED));
        } else if (write.action() instanceof Action.Delete) {
            documents.remove(path);
        }
    }
}
