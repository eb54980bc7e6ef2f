package dev.logd.storage.write;

import dev.logd.storage.Failure;
import dev.logd.storage.Query;
import dev.logd.storage.format.BufferedLine;
import dev.logd.storage.format.CommitRecord;
import dev.logd.storage.index.IndexTerms;
import dev.logd.storage.read.CommitResolver;
import dev.logd.storage.read.LogSearch;
import dev.logd.storage.state.ReadView;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A request's conditions while it is decided, each with the first commit that breaks it. They are searched in the index
 * with no lock, and filed by term, so that a later commit is checked under the lock at a cost that does not follow
 * their number.
 */
final class LogConditions {
    private final List<LogCondition> all;
    private final long[] brokenBy;
    private final Map<String, List<Filed>> byTerm = new HashMap<>();
    private long searchedTo;

    /** One item of a condition's query; null stands for any entry. */
    private record Filed(int condition, Query.@Nullable Item item) {}

    LogConditions(List<LogCondition> all) {
        this.all = all;
        this.brokenBy = new long[all.size()];
    }

    boolean isEmpty() {
        return all.isEmpty();
    }

    long searchedTo() {
        return searchedTo;
    }

    void search(ReadView view) throws IOException {
        searchedTo = view.commit();
        for (int i = 0; i < brokenBy.length; i++) {
            LogCondition condition = all.get(i);
            brokenBy[i] =
                    LogSearch.firstMatch(view, condition.query(), CommitResolver.check(condition.after(), searchedTo));
            if (condition.query() == null) {
                file(IndexTerms.EVERYTHING, new Filed(i, null));
                continue;
            }
            for (Query.Item item : condition.query().items()) {
                for (String term : IndexTerms.toAwait(item)) {
                    file(term, new Filed(i, item));
                }
            }
        }
    }

    private void file(String term, Filed filed) {
        byTerm.computeIfAbsent(term, unused -> new ArrayList<>(1)).add(filed);
    }

    /** Call it for each commit after those that were searched, in order. */
    void check(CommitRecord record) {
        for (BufferedLine line : record.lines()) {
            check(IndexTerms.EVERYTHING, line);
            for (String term : IndexTerms.toWake(line)) {
                check(term, line);
            }
        }
    }

    private void check(String term, BufferedLine line) {
        for (Filed filed : byTerm.getOrDefault(term, List.of())) {
            if (brokenBy[filed.condition()] == 0
                    && line.commit() > all.get(filed.condition()).after()
                    && (filed.item() == null || filed.item().matches(line.target(), line.labels()))) {
                brokenBy[filed.condition()] = line.commit();
            }
        }
    }

    /** Adds a failure for each broken condition, and returns the newest commit that one names, or 0. */
    long addFailures(List<Failure> failures) {
        long newest = 0;
        for (int i = 0; i < brokenBy.length; i++) {
            if (brokenBy[i] != 0) {
                failures.add(all.get(i).failure(brokenBy[i]));
                newest = Math.max(newest, brokenBy[i]);
            }
        }
        return newest;
    }
}
