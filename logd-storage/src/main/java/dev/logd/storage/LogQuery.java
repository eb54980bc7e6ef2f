package dev.logd.storage;

import org.jspecify.annotations.Nullable;

/** Asks for commits above {@code after}, up to and including {@code until}, with the entries that a filter selects. */
public record LogQuery(
        @Nullable Query filter, long after, @Nullable Long until, int limit, boolean descending) {
    public LogQuery {
        if (limit < 1 || after < 0 || (until != null && until < 0)) {
            throw StoreException.invalid("\"limit\" must be at least 1, and \"after\" and \"until\" at least 0");
        }
    }

    public static LogQuery all() {
        return new LogQuery(null, 0, null, 100, false);
    }

    public LogQuery matching(Query query) {
        return new LogQuery(query, after, until, limit, descending);
    }

    public LogQuery after(long commit) {
        return new LogQuery(filter, commit, until, limit, descending);
    }

    public LogQuery until(long commit) {
        return new LogQuery(filter, after, commit, limit, descending);
    }

    public LogQuery limit(int count) {
        return new LogQuery(filter, after, until, count, descending);
    }

    public LogQuery newestFirst() {
        return new LogQuery(filter, after, until, limit, true);
    }
}
