package dev.logd.storage.upkeep;

import dev.logd.storage.format.Known;
import dev.logd.storage.history.Horizon;
import dev.logd.storage.index.Lookup;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** What the retry window holds after a restart. */
public final class Retries {
    private Retries() {}

    /** The checkpointed commits that have the most recently written ids, oldest first. */
    public static List<Known> stored(Lookup index, Horizon horizon, int capacity) throws IOException {
        List<Known> all = new ArrayList<>(horizon.retries());
        index.newestRetries(capacity).stream()
                .filter(known -> known.commit() > horizon.commit())
                .forEach(all::add);
        int from = all.size();
        for (long ids = 0; from > 0 && ids < capacity; from--) {
            ids += all.get(from - 1).ids().size();
        }
        return all.subList(from, all.size());
    }
}
