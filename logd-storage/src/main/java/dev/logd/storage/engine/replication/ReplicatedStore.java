package dev.logd.storage.engine.replication;

import dev.logd.storage.engine.AsyncStore;
import dev.logd.storage.engine.Engine;
import dev.logd.storage.model.BackupSink;
import dev.logd.storage.model.StoreStatus;
import dev.logd.storage.model.Timeline;
import dev.logd.storage.record.history.TimelineFile;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;

/** Wraps a running store that has a {@link ReplicatedJournal}, with the operations that only a cluster needs. */
public final class ReplicatedStore implements AutoCloseable {
    private final Engine engine;

    ReplicatedStore(Engine engine) {
        this.engine = engine;
    }

    public AsyncStore service() {
        return engine.api();
    }

    public StoreStatus status() {
        return engine.api().status();
    }

    /** Returns the newest commit that is published. */
    public long commit() {
        return engine.published.commit();
    }

    /** Returns the commit of the newest erasure, or 0. */
    public long lastErasure() {
        return engine.files.history().erasures().last();
    }

    /** Returns a number that rises with each compaction and each erasure. */
    public long dropCount() {
        return status().horizon() + lastErasure();
    }

    /** Returns a number that changes whenever retention has taken lines out of the diff files. */
    public long cleaningCount() {
        return engine.published.horizon().floors().cleaningCount();
    }

    /** Returns whether checkpoints keep up, so that the store has memory for more commits. */
    public boolean checkpointsKeepUp() {
        return engine.checkpointer.fill(0) < 2;
    }

    public CompletableFuture<?> checkpoint() {
        return engine.checkpoint();
    }

    public void awaitCheckpoint() {
        engine.scheduler.await(checkpoint());
    }

    public void abortTransactions() {
        engine.transactions.open().sweep(true);
    }

    /** Gives the timeline the id that the cluster has agreed on. */
    public void nameTimeline(String id) throws IOException {
        Timeline current = engine.published.timeline();
        if (!id.equals(current.id())) {
            Timeline named = new Timeline(id, current.forks());
            new TimelineFile(named, null).save(engine.files.disk(), engine.files.layout());
            engine.published.enter(named);
        }
    }

    /** Copies the store on the same timeline, for a node that reads formats up to {@code newestFormat}. It blocks. */
    public void copyTo(BackupSink sink, int newestFormat) {
        engine.scheduler.await(engine.maintenance.copy(sink, newestFormat, false));
    }

    @Override
    public void close() {
        engine.close();
    }
}
