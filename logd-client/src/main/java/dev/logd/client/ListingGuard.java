package dev.logd.client;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What an {@link Attempt} has read through one call of {@code list}, and so what its commit needs to be unchanged. */
final class ListingGuard {
    private final String prefix;
    private final Map<String, Pattern> patterns = new HashMap<>();
    private boolean readsAll;
    private boolean used;

    ListingGuard(String prefix) {
        this.prefix = prefix;
    }

    void noteRead(@Nullable Pattern match) {
        used = true;
        if (match == null || !match.isFixed()) {
            readsAll = true;
        } else {
            patterns.put(match.toString(), match);
        }
    }

    /** A write selects when it is committed, so it needs no guard. */
    void noteWrite() {
        used = true;
    }

    /** A listing that is asked for and never used guards its prefix: a command may call it just for that. */
    List<Unless> conditions(boolean byPattern) {
        Unless anyWrite = Unless.any(Query.prefix(prefix));
        if (!used || readsAll || (!byPattern && !patterns.isEmpty())) {
            return List.of(anyWrite);
        }
        return patterns.values().stream().map(anyWrite::matching).toList();
    }
}
