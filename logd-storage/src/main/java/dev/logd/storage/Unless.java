package dev.logd.storage;

/** Fails a commit if the query matches any entry after a commit count; 0 covers all history. */
public record Unless(Query query, long after) {
    public Unless {
        if (after < 0) {
            throw StoreException.invalid("\"after\" is a commit count, but got " + after);
        }
    }
}
