package dev.logd.storage.write;

import dev.logd.storage.Failure;
import dev.logd.storage.Query;
import dev.logd.storage.format.CommitRecord;
import dev.logd.storage.format.Line;
import dev.logd.storage.index.Terms;
import dev.logd.storage.read.Positions;
import dev.logd.storage.read.Search;
import dev.logd.storage.state.View;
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
final class Guards {
    private final List<Guard> all;
    private final long[] brokenBy;
    private final Map<String, List<Filed>> byTerm = new HashMap<>();
    private long searchedTo;

    /** One item of a guard's query; null stands for any entry. */
    private record Filed(int guard, Query.@Nullable Item item) {}

    Guards(List<Guard> all) {
        this.all = all;
        this.brokenBy = new long[all.size()];
    }

    boolean isEmpty() {
        return all.isEmpty();
    }

    long searchedTo() {
        return searchedTo;
    }

    void search(View view) throws IOException {
        searchedTo = view.commit();
        for (int i = 0; i < brokenBy.length; i++) {
            Guard guard = all.get(i);
            brokenBy[i] = Search.firstMatch(view, guard.query(), Positions.check(guard.after(), searchedTo));
            if (guard.query() == null) {
                file(Terms.EVERYTHING, new Filed(i, null));
                continue;
            }
            for (Query.Item item : guard.query().items()) {
                for (String term : Terms.toAwait(item)) {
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
        for (Line line : record.lines()) {
            check(Terms.EVERYTHING, line);
            for (String term : Terms.toWake(line)) {
                check(term, line);
            }
        }
    }

    private void check(String term, Line line) {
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
