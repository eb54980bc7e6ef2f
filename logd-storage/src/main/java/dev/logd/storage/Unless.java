package dev.logd.storage;

import dev.logd.match.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Fails a commit if the query matches any entry after a commit count; 0 covers all history.
 *
 * @param match with a query of one prefix: only a write to a document that matched this then, or does now, counts
 */
public record Unless(Query query, long after, @Nullable Pattern match) {
    public Unless(Query query, long after) {
        this(query, after, null);
    }

    public Unless {
        Prefix prefix = query.items().get(0).prefix();
        if (match != null && (prefix == null || !query.equals(Query.under(prefix)))) {
            throw StoreException.invalid(
                    "An \"unless\" with \"match\" needs a query of one item, which has only a \"prefix\"");
        }
        if (after < 0) {
            throw StoreException.invalid("\"after\" is a commit count, but got " + after);
        }
    }
}
