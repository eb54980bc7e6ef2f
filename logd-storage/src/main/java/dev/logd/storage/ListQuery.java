package dev.logd.storage;

import dev.logd.match.Pattern;
import org.jspecify.annotations.Nullable;

/** Asks for one page of the documents below a prefix. */
public record ListQuery(
        Prefix prefix,
        @Nullable Pattern match,
        At at,
        @Nullable DocPath after,
        int limit) {
    public ListQuery {
        if (limit < 1) {
            throw StoreException.invalid("\"limit\" must be at least 1");
        }
    }

    public static ListQuery under(String prefix) {
        return new ListQuery(new Prefix(prefix), null, At.NOW, null, 100);
    }

    public ListQuery matching(Pattern pattern) {
        return new ListQuery(prefix, pattern, at, after, limit);
    }

    public ListQuery at(At position) {
        return new ListQuery(prefix, match, position, after, limit);
    }

    public ListQuery after(@Nullable DocPath path) {
        return new ListQuery(prefix, match, at, path, limit);
    }

    public ListQuery limit(int count) {
        return new ListQuery(prefix, match, at, after, count);
    }

    Find toFind() {
        return Find.of(Selection.under(prefix.value()).matching(match).limit(limit))
                .at(at)
                .after(after == null ? null : after.value());
    }
}
