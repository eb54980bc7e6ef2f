package dev.logd.client;

/** Fails a commit if the log has an entry that a query selects. Immutable; {@code toString} gives its JSON. */
public final class Unless {
    private final RawFields members;

    private Unless(RawFields members) {
        this.members = members;
    }

    /** Covers all history, which is how a name is kept unique. */
    public static Unless any(Query query) {
        return new Unless(RawFields.NONE.with("query", query.toString()));
    }

    /** Covers only the commits after this count. */
    public Unless after(long commit) {
        return new Unless(members.with("after", Long.toString(commit)));
    }

    @Override
    public String toString() {
        return members.toString();
    }
}
