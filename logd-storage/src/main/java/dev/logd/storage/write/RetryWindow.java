package dev.logd.storage.write;

import dev.logd.storage.format.Known;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The ids most recently used, and those of commits that are not yet published. The acceptor's lock guards it. */
final class RetryWindow {
    private final int capacity;
    private final LinkedHashMap<String, Known> recent = new LinkedHashMap<>(16, 0.75f, true);
    private final Map<String, Known> unpublished = new HashMap<>();

    RetryWindow(int capacity) {
        this.capacity = capacity;
    }

    @Nullable
    Known find(String id) {
        Known known = unpublished.get(id);
        return known != null ? known : recent.get(id);
    }

    void accept(@Nullable Known known) {
        if (known != null) {
            known.ids().forEach(id -> unpublished.put(id, known));
        }
    }

    void publish(@Nullable Known known) {
        if (known == null) {
            return;
        }
        // Without its list of ids, which would keep those that have left the window in memory.
        Known brief = new Known(known.commit(), known.timeMillis(), known.digest(), known.byTransaction(), List.of());
        for (String id : known.ids()) {
            unpublished.remove(id);
            recent.put(id, brief);
            if (recent.size() > capacity) {
                recent.remove(recent.keySet().iterator().next());
            }
        }
    }

    void abandon() {
        unpublished.clear();
    }

    /** When the id that will leave next was written; 0 if there is none. */
    long oldestMillis() {
        return recent.isEmpty() ? 0 : recent.values().iterator().next().timeMillis();
    }
}
