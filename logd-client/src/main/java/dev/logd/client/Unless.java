package dev.logd.client;

/** Fails a commit if the log has an entry that a query selects. Immutable; {@code toString} gives its JSON. */
public final class Unless {
    private final RawFields members;

    private Unless(RawFields members) {
        this.members = members;
    }

    /** An element of {@code unless} as the HTTP API spells it. */
    public static Unless parse(String json) {
        return new Unless(RawFields.parse(json, "An unless"));
    }

    /** Covers all history, which is how a name is kept unique. */
    public static Unless any(Query query) {
        return new Unless(RawFields.NONE.with("query", query.toString()));
    }

    /** Covers only the commits after this count. */
    public Unless after(long commit) {
        return new Unless(members.with("after", Long.toString(commit)));
    }

    /** For a query of one prefix: covers only the documents that matched then, or match now. */
    Unless matching(Pattern pattern) {
        return new Unless(members.with("match", pattern.toString()));
    }

    boolean holdsPosition() {
        return members.optionalCount("after").orElse(0) > 0;
    }

    @Override
    public String toString() {
        return members.toString();
    }
}
