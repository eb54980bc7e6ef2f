package dev.logd.storage;

import dev.logd.match.Documents;
import dev.logd.match.Json;
import dev.logd.match.JsonArray;
import dev.logd.storage.engine.AsyncStore;
import dev.logd.storage.engine.Engine;
import dev.logd.storage.engine.rescue.OfflineStore;
import dev.logd.storage.maintenance.backup.DirectorySink;
import dev.logd.storage.model.LiveFeed;
import dev.logd.storage.model.RulesChange;
import dev.logd.storage.model.StreamChunk;
import dev.logd.storage.model.StreamOffset;
import dev.logd.storage.model.StreamState;
import dev.logd.storage.model.VersionCondition;
import dev.logd.storage.model.WriteBatch;
import dev.logd.storage.model.limits.Requester;
import dev.logd.storage.platform.disk.LocalDisk;
import dev.logd.storage.platform.threads.Scheduler;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A store is a data directory that is open in this process. It is safe for any number of threads.
 *
 * <pre>{@code
 * try (Store store = Store.open(Path.of("data"))) {
 *     store.commit(Write.put("/accounts/alice", Json.parse("{\"balance\": 100}"))).orThrow();
 *     Json alice = store.get("/accounts/alice").value();
 * }
 * }</pre>
 *
 * <p>Every method returns only once all that its result rests on is on disk. Faults are {@link StoreException}s.
 */
public final class Store implements AutoCloseable {
    private final Engine engine;

    private Store(Engine engine) {
        this.engine = engine;
    }

    /** Opens a data directory, creating it if needed. Only one process can have it open at a time. */
    public static Store open(Path directory) {
        return open(directory, StoreOptions.DEFAULT);
    }

    public static Store open(Path directory, StoreOptions options) {
        return new Store(Engine.open(directory, options));
    }

    /** Applies the writes in order, all or none. */
    public Outcome commit(Write... writes) {
        return commit(List.of(writes), List.of());
    }

    /** Applies the writes, all or none, unless an {@link Unless} matches. The receipt has each document's new value. */
    public Outcome commit(List<Write> writes, List<Unless> unless) {
        return await(engine.api().commit(WriteBatch.of(writes, unless), true));
    }

    /** Commits the writes. While a pattern or a count is false, it waits up to {@code wait} for that to change. */
    public Outcome commit(List<Write> writes, List<Unless> unless, Duration wait) {
        return await(engine.api().commit(WriteBatch.of(writes, unless), true, wait));
    }

    /** Commits like {@link #commit(List, List)}, without blocking. Commits that wait together share one sync. */
    public CompletableFuture<Outcome> commitAsync(List<Write> writes, List<Unless> unless) {
        // The caller's callbacks must not run on the thread that syncs the journal.
        return engine.api().commit(WriteBatch.of(writes, unless), true).whenCompleteAsync((outcome, fault) -> {});
    }

    public Document get(String path) {
        return get(path, At.NOW);
    }

    public Document get(String path, At at) {
        return await(engine.reads.get(new DocPath(path), at, Requester.OWNER));
    }

    public Listing list(ListQuery query) {
        return find(query.toFind()).toListing();
    }

    public Found find(Find find) {
        return await(engine.reads.find(find, null, Requester.OWNER));
    }

    /** Follows a selection. Given a commit count, the watch sends only later changes, if that history is still kept. */
    public Watch watch(Selection selection, @Nullable Long after) {
        return new Watch(engine.api().follow(selection, after, Requester.OWNER));
    }

    public Watch watch(DocPath path, @Nullable Long after) {
        return new Watch(engine.api().follow(path, after, Requester.OWNER));
    }

    /** Returns the rules that are in force, by prefix. */
    public Map<String, Json> rules() {
        return engine.rules.all();
    }

    /** Returns the rules that were in force at a commit or a time, by prefix. */
    public Map<String, Json> rules(At at) {
        return await(engine.api().rules(at, Requester.OWNER));
    }

    /** Replaces a prefix's rules, or removes them if null. Returns once they are in force or have been refused. */
    public Outcome setRules(String prefix, @Nullable Json rules) {
        return await(engine.rules.change(new RulesChange(new Prefix(prefix), rules, VersionCondition.ANY, List.of())));
    }

    public LogPage log(LogQuery query) {
        return await(engine.reads.log(query, At.NOW, Requester.OWNER));
    }

    /** Reads a page of the log. If no commit matches yet, it waits up to {@code wait} for one. */
    public LogPage log(LogQuery query, Duration wait) {
        return await(engine.reads.log(query, wait, Requester.OWNER));
    }

    /** Reads a stream after an offset: {@link Chunk#START}, {@link Chunk#NOW}, or an earlier {@link Chunk#next}. */
    public Chunk readStream(String path, String offset) {
        return readStream(path, offset, Duration.ZERO);
    }

    /** Reads a stream after an offset. If nothing follows the offset yet, it waits up to {@code wait} for more. */
    public Chunk readStream(String path, String offset, Duration wait) {
        StreamOffset from = switch (offset) {
            case Chunk.START -> StreamOffset.START;
            case Chunk.NOW -> null;
            default -> StreamOffset.parse(offset);
        };
        return new Chunk(await(engine.streams.read(new StreamPath(path), from, wait)));
    }

    /** Returns the count of the newest commit. */
    public long newestCommit() {
        return engine.published.commit();
    }

    public Transaction begin() {
        return new Transaction(engine.transactions.open().begin(null).id());
    }

    public Transaction begin(Duration timeout) {
        return new Transaction(engine.transactions.open().begin(timeout).id());
    }

    /** Copies the store, as of one commit, into an empty directory that then serves as it is. Returns that commit. */
    public long backup(Path directory) {
        return await(engine.scheduler
                .call(Scheduler.Lane.WORK, () -> new DirectorySink(new LocalDisk(), directory))
                .thenCompose(sink -> engine.api().backup(sink, AsyncStore.FORMAT)));
    }

    /**
     * Drops the document diffs, and the deleted documents and streams, of the commits before a position. What an open
     * transaction or a backup still needs is dropped once that has ended.
     */
    public void compact(At before) {
        await(engine.api().compact(before)).orThrow();
    }

    /** Restores a backup as of a position into an empty directory, verifies it, and returns its last commit. */
    public static long restore(Path backup, Path directory, At at) {
        return OfflineStore.restore(backup, directory, at).commit();
    }

    /** Returns the id of this history. A restore changes it, so save it with any commit count that you keep. */
    public String timeline() {
        return engine.published.timeline().id();
    }

    public Undo.Report undo(Undo undo) {
        return await(engine.api().undo(undo, List.of()));
    }

    /** Deletes a document or a stream with all its history, and returns once no file holds any of it. */
    public Outcome erase(Target target) {
        return await(engine.api().erase(target, List.of()));
    }

    /** Erases a document's past and gives it this value, in one commit. With an {@code ifSeq}, the document must still have that seq. */
    public Outcome erase(DocPath path, Json value, @Nullable Long ifSeq) {
        return await(engine.api().erase(path, value, ifSeq, List.of(), null));
    }

    /** Erases every document and stream below a prefix, those deleted earlier too. After a crash, call it again. */
    public ErasedPrefix eraseAll(Prefix prefix) {
        return await(engine.api().eraseAll(prefix, null));
    }

    /** Counts what lies below a prefix, from the index. */
    public Usage usage(Prefix prefix) {
        return await(engine.api().usage(prefix, Requester.OWNER));
    }

    /** Finishes the commits that are under way, writes a checkpoint, and releases the directory. */
    @Override
    public void close() {
        engine.close();
    }

    private <T> T await(CompletableFuture<T> result) {
        return engine.scheduler.await(result);
    }

    /** A chunk holds up to about a megabyte of a stream. Its offsets are opaque text, the same as over HTTP. */
    public static final class Chunk {
        /** This offset lies before the first message. */
        public static final String START = "-1";

        /** This offset lies after the last message. */
        public static final String NOW = "now";

        private final StreamChunk chunk;

        private Chunk(StreamChunk chunk) {
            this.chunk = chunk;
        }

        /** Returns the messages of a JSON stream. Other streams have only {@link #bytes}. */
        public List<Json> messages() {
            if (!chunk.stream().hasType(StreamState.JSON)) {
                throw StoreException.invalid("The stream is " + chunk.stream().contentType() + ", so read its bytes");
            }
            JsonArray messages = (JsonArray) Documents.readJson(chunk.body(), 0, chunk.body().length);
            return IntStream.range(0, messages.size()).mapToObj(messages::get).toList();
        }

        /** Returns the chunk's bytes. For a JSON stream, they are the JSON array of its messages. */
        public byte[] bytes() {
            return chunk.body().clone();
        }

        /** Returns the offset from which to read the next chunk. */
        public String next() {
            return chunk.next().toString();
        }

        /** Returns whether this chunk reaches the stream's tail. */
        public boolean upToDate() {
            return chunk.upToDate();
        }

        /** Returns whether this chunk reaches the end of a closed stream, so that nothing will follow. */
        public boolean closed() {
            return chunk.isLast();
        }
    }

    /** A watch follows a live selection. Only one thread may use it at a time. */
    public final class Watch implements AutoCloseable {
        private final LiveFeed feed;

        private Watch(LiveFeed feed) {
            this.feed = feed;
        }

        /** Returns the selection's next changes. If none come within the wait, the result only has a newer commit. */
        public LiveStep next(Duration wait) {
            return await(feed.next(wait));
        }

        @Override
        public void close() {
            feed.close();
        }
    }

    /**
     * A transaction reads the store as it was at {@link #begin}, with its own writes applied. If others write to
     * anything that it has read, its {@link #commit} is refused with {@link Code#READ_CONFLICT}.
     */
    public final class Transaction implements AutoCloseable {
        private final String id;
        private boolean committed;

        private Transaction(String id) {
            this.id = id;
        }

        public Document get(String path) {
            return await(engine.txReads.get(id, new DocPath(path), Requester.OWNER));
        }

        public Listing list(ListQuery query) {
            return find(query.toFind()).toListing();
        }

        /** Reads a page of a selection. The read conflicts only with writes to documents that match. */
        public Found find(Find find) {
            return await(engine.txReads.find(id, find, Requester.OWNER));
        }

        public LogPage log(LogQuery query) {
            return await(engine.txReads.log(id, query, Requester.OWNER));
        }

        /** Stages writes. Their conditions are evaluated at the commit. */
        public void stage(Write... writes) {
            stage(List.of(writes), List.of());
        }

        public void stage(List<Write> writes, List<Unless> unless) {
            Refusal refusal = await(engine.transactions.stage(id, WriteBatch.of(writes, unless), Requester.OWNER))
                    .refusal();
            if (refusal != null) {
                refusal.orThrow();
            }
        }

        public Outcome commit() {
            committed = true;
            return await(engine.transactions.commit(id, List.of(), true, Requester.OWNER));
        }

        /** Aborts the transaction, unless {@link #commit} was called. */
        @Override
        public void close() {
            if (!committed) {
                await(engine.transactions.abort(id));
            }
        }
    }
}
