package dev.logd.storage.write;

import dev.logd.storage.Failure;
import dev.logd.storage.Query;
import dev.logd.storage.format.CommitRecord;
import dev.logd.storage.format.StoredLine;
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
 * A request's guards while it is decided, each with the first commit that breaks it. They are searched in the index
 * with no lock, and filed by term, so that a later commit is checked under the lock at a cost that does not follow
 * their number.
 */
final class LogConditions {
    private final List<LogCondition> all;
    private final long[] brokenBy;
    private final Map<String, List<Filed>> byTerm = new HashMap<>();
    private long searchedTo;

    /** One item of a guard's query; null stands for any entry. */
    private record Filed(int guard, Query.@Nullable Item item) {}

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
            LogCondition guard = all.get(i);
            brokenBy[i] = LogSearch.firstMatch(view, guard.query(), CommitResolver.check(guard.after(), searchedTo));
            if (guard.query() == null) {
                file(IndexTerms.EVERYTHING, new Filed(i, null));
                continue;
            }
            for (Query.Item item : guard.query().items()) {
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
        for (StoredLine line : record.lines()) {
            check(IndexTerms.EVERYTHING, line);
            for (String term : IndexTerms.toWake(line)) {
                check(term, line);
            }
        }
    }

    private void check(String term, StoredLine line) {
        for (Filed filed : byTerm.getOrDefault(term, List.of())) {
            if (brokenBy[filed.guard()] == 0
                    && line.commit() > all.get(filed.guard()).after()
                    && (filed.item() == null || filed.item().matches(line.target(), line.labels()))) {
                brokenBy[filed.guard()] = line.commit();
            }
        }
    }

    /** Adds a failure for each broken guard, and returns the newest commit that one names, or 0. */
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
