package dev.logd.storage.state;

import dev.logd.storage.Target;
import dev.logd.storage.format.CommitRecord;
import dev.logd.storage.history.Checkpoint;
import dev.logd.storage.history.History;
import dev.logd.storage.index.Index;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * All that readers may see. A target's newest state is in the newest memtable that has the target; failing that, in the
 * cache; failing that, on disk.
 */
public final class Published {
    private final Index index;
    private final History history;
    private final StateCache cache;
    private final AtomicLong txSeq;

    /** Oldest first: the one being checkpointed, if any, and the one that grows. */
    private volatile List<Memtable> tables;

    private volatile Position position;

    public record Position(long commit, long timeMillis) {}

    public Published(Index index, History history, Checkpoint checkpoint, long cacheBytes) {
        this.index = index;
        this.history = history;
        this.cache = new StateCache(cacheBytes);
        this.txSeq = new AtomicLong(checkpoint.txSeq());
        this.tables = List.of(new Memtable(checkpoint.commit() + 1));
        this.position = new Position(checkpoint.commit(), checkpoint.timeMillis());
    }

    public Position position() {
        return position;
    }

    public long commit() {
        return position.commit();
    }

    /** The last txSeq given out. */
    public AtomicLong txSeq() {
        return txSeq;
    }

    public List<Memtable> tables() {
        return tables;
    }

    public Memtable growing() {
        List<Memtable> all = tables;
        return all.get(all.size() - 1);
    }

    /** The newest state if it is in memory. Never reads a file. */
    public @Nullable State peek(Target target) {
        State state = inMemory(tables, target);
        if (state != null && state.seq() > position.commit()) {
            // Its commit is being published just now. Wait for the rest of it, so that no later read misses a part.
            synchronized (this) {
                return state;
            }
        }
        return state;
    }

    @Nullable
    State inMemory(List<Memtable> among, Target target) {
        for (int i = among.size() - 1; i >= 0; i--) {
            Memtable.Recent recent = among.get(i).targets().get(target);
            if (recent != null) {
                return recent.state();
            }
        }
        return cache.get(target);
    }

    /** The newest state. */
    public State load(Target target) {
        State state = peek(target);
        if (state != null) {
            return state;
        }
        // The view is taken inside the cache's lock on the key, so a checkpoint's newer state can only come after.
        return cache.get(target, () -> {
            try (View view = view()) {
                return view.state(target, view.commit());
            } catch (IOException failure) {
                throw new UncheckedIOException(failure);
            }
        });
    }

    public View view() {
        // In this order, each has at least what the one before it leads a reader to expect.
        Position at = position;
        List<Memtable> recent = tables;
        return new View(this, at, recent, index.lookup(), history);
    }

    public synchronized void add(CommitRecord record, Map<Target, State> states) {
        growing().add(record, states);
        position = new Position(record.commit(), record.timeMillis());
    }

    /** The memtable that the next checkpoint takes, which no longer grows; null if there is nothing to take. */
    public synchronized @Nullable Memtable freeze() {
        Memtable oldest = tables.get(0);
        if (tables.size() == 1) {
            if (oldest.commits().isEmpty()) {
                return null;
            }
            tables = List.of(oldest, oldest.startNext());
        }
        return oldest;
    }

    /** Lets go of the frozen memtable, once the index has it. */
    public void dropFrozen() {
        tables.get(0).targets().forEach((target, recent) -> cache.put(target, recent.state()));
        synchronized (this) {
            tables = List.of(growing());
        }
    }
}
