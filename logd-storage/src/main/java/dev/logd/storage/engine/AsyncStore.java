package dev.logd.storage.engine;

import dev.logd.match.Budget;
import dev.logd.match.Json;
import dev.logd.match.ValueException;
import dev.logd.storage.At;
import dev.logd.storage.Author;
import dev.logd.storage.DocPath;
import dev.logd.storage.Document;
import dev.logd.storage.ErasedPrefix;
import dev.logd.storage.Find;
import dev.logd.storage.Found;
import dev.logd.storage.LogPage;
import dev.logd.storage.LogQuery;
import dev.logd.storage.Outcome;
import dev.logd.storage.Prefix;
import dev.logd.storage.Query;
import dev.logd.storage.Selection;
import dev.logd.storage.StoreException;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.StreamPath;
import dev.logd.storage.Target;
import dev.logd.storage.Undo;
import dev.logd.storage.Usage;
import dev.logd.storage.maintenance.backup.DirectorySink;
import dev.logd.storage.model.AppendToStream;
import dev.logd.storage.model.BackupSink;
import dev.logd.storage.model.CompactionResult;
import dev.logd.storage.model.CreateStream;
import dev.logd.storage.model.LiveFeed;
import dev.logd.storage.model.RulesChange;
import dev.logd.storage.model.ScrubProgress;
import dev.logd.storage.model.Staging;
import dev.logd.storage.model.StoreStatus;
import dev.logd.storage.model.StreamChunk;
import dev.logd.storage.model.StreamOffset;
import dev.logd.storage.model.StreamReply;
import dev.logd.storage.model.StreamState;
import dev.logd.storage.model.SyncObserver;
import dev.logd.storage.model.Timeline;
import dev.logd.storage.model.TxStatus;
import dev.logd.storage.model.WaitingWrite;
import dev.logd.storage.model.WriteBatch;
import dev.logd.storage.model.archive.ArchiveOptions;
import dev.logd.storage.model.archive.ArchiveStatus;
import dev.logd.storage.model.limits.MemoryPlan;
import dev.logd.storage.model.limits.Requester;
import dev.logd.storage.platform.disk.Disk;
import dev.logd.storage.platform.disk.Faults;
import dev.logd.storage.platform.disk.LocalDisk;
import dev.logd.storage.platform.threads.Scheduler;
import dev.logd.storage.query.live.LiveSelection;
import dev.logd.storage.query.live.SelectionDiffer;
import dev.logd.storage.query.read.LogGaps;
import dev.logd.storage.query.read.UsageScan;
import dev.logd.storage.record.DataDirectory;
import dev.logd.storage.rules.PrefixRules;
import dev.logd.storage.rules.schema.IdleKeywords;
import dev.logd.storage.state.PublishedState;
import dev.logd.storage.write.pipeline.CommitResult;
import dev.logd.storage.write.pipeline.Pipeline;
import dev.logd.storage.write.steps.EraseStep;
import dev.logd.storage.write.steps.WriteStep;
import dev.logd.storage.write.undo.UndoPlan;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Offers everything that the daemon and the embedded {@code Store} ask of a running store. No method blocks its caller.
 * A null {@code tx} means outside any transaction.
 */
public record AsyncStore(Engine engine) implements AutoCloseable {
    public static final int FORMAT = DataDirectory.FORMAT;

    public static AsyncStore open(Path directory, StoreOptions options) {
        return new AsyncStore(Engine.open(directory, options));
    }

    public static BackupSink sinkInto(Path emptyDirectory) throws IOException {
        return new DirectorySink(new LocalDisk(), emptyDirectory);
    }

    /** Converts the failure of one of this store's futures to a {@link StoreException}. */
    public static StoreException faultOf(Throwable failure) {
        return Faults.of(failure);
    }

    public CompletableFuture<Outcome> commit(WriteBatch batch, boolean withDocs, Requester requester) {
        return engine.pipeline
                .submit(WriteStep.requestOf(batch, withDocs), requester)
                .thenApply(CommitResult::outcome);
    }

    public CompletableFuture<Outcome> commit(WriteBatch batch, boolean withDocs) {
        return commit(batch, withDocs, Requester.OWNER);
    }

    /** Commits a batch. While a pattern or a count is false, it waits up to {@code wait} for that to change. */
    public CompletableFuture<Outcome> commit(WriteBatch batch, boolean withDocs, Duration wait) {
        return await(
                batch,
                wait,
                () -> commit(batch, withDocs)
                        .thenApply(outcome -> new WaitingWrite.Tried<>(outcome, WaitingWrite.mayWait(outcome))));
    }

    /** Refuses a commit of too many writes, before any work is spent on them. */
    public void checkSize(int writes) {
        engine.pipeline.checkSize(writes);
    }

    public CompletableFuture<Document> get(@Nullable String tx, DocPath path, At at, Requester requester) {
        return tx == null ? engine.reads.get(path, at, requester) : engine.txReads.get(tx, path, requester);
    }

    public CompletableFuture<Found> find(@Nullable String tx, Find find, Requester requester) {
        return tx == null ? engine.reads.find(find, null, requester) : engine.txReads.find(tx, find, requester);
    }

    /** Follows a selection, for a client whose copy is as of commit {@code after}. Null means that it has no copy. */
    public LiveFeed follow(Selection selection, @Nullable Long after, Requester requester) {
        return follow(List.of(new LiveFeed.Followed(selection, null, after)), requester, (index, fault) -> fault);
    }

    public LiveFeed follow(DocPath path, @Nullable Long after, Requester requester) {
        return follow(List.of(new LiveFeed.Followed(null, path, after)), requester, (index, fault) -> fault);
    }

    /** Follows several selections with one position. {@code refusal} makes the exception for one that cannot be live. */
    public LiveFeed follow(
            List<LiveFeed.Followed> all,
            Requester requester,
            BiFunction<Integer, RuntimeException, RuntimeException> refusal) {
        List<SelectionDiffer> differs = new ArrayList<>();
        for (LiveFeed.Followed each : all) {
            try {
                differs.add(SelectionDiffer.of(each, requester, options()));
            } catch (StoreException | ValueException fault) {
                throw refusal.apply(differs.size(), fault);
            }
        }
        return new LiveSelection(engine.reads, engine.subscriptions, engine.memory, requester, differs);
    }

    /** Retries a refused write whenever its condition may have become true. Cancelling the result ends the wait. */
    public <T> CompletableFuture<T> await(WriteBatch batch, Duration wait, WaitingWrite<T> write) {
        return engine.waiters.submit(batch, wait, write);
    }

    /** Returns the rules that are in force, sorted by prefix. */
    public Map<String, Json> rules() {
        return engine.rules.all();
    }

    /** Returns the rules that were in force at a commit or a time, sorted by prefix. */
    public CompletableFuture<Map<String, Json>> rules(At at, Requester requester) {
        return at instanceof At.Now
                ? CompletableFuture.completedFuture(rules())
                : engine.reads.scan(Scheduler.Lane.WORK, requester, view -> engine.rules.allAt(view, at));
    }

    public static String versionOf(Json rules) {
        return PrefixRules.versionOf(rules);
    }

    public CompletableFuture<Outcome> changeRules(RulesChange change, @Nullable Author author) {
        return engine.rules.change(change, Requester.onBehalfOf(author));
    }

    /** Reads the log. Outside a transaction, it waits for a matching commit; cancelling the result ends the wait. */
    public CompletableFuture<LogPage> log(@Nullable String tx, LogQuery query, Duration wait, Requester requester) {
        return tx == null ? engine.reads.log(query, wait, requester) : engine.txReads.log(tx, query, requester);
    }

    /** Returns a commit after which the log has lost nothing that a query could match. A null query matches all. */
    public long logFloor(@Nullable Query query, Requester requester) {
        return LogGaps.floorOf(engine.published.horizon(), query, requester);
    }

    public TxStatus.Open begin(@Nullable Duration timeout) {
        return begin(timeout, null);
    }

    public TxStatus.Open begin(@Nullable Duration timeout, @Nullable Author author) {
        return engine.transactions.open().begin(timeout, author);
    }

    public CompletableFuture<Staging> stage(String tx, WriteBatch batch, Requester requester) {
        return engine.transactions.stage(tx, batch, requester);
    }

    public CompletableFuture<Outcome> commit(String tx, List<String> keys, boolean withDocs, Requester requester) {
        return engine.transactions.commit(tx, keys, withDocs, requester);
    }

    public CompletableFuture<Boolean> abort(String tx) {
        return engine.transactions.abort(tx);
    }

    public CompletableFuture<TxStatus> statusOf(String tx) {
        return engine.transactions.status(tx);
    }

    public CompletableFuture<List<TxStatus.Open>> listTransactions() {
        return onWorker(engine.transactions.open()::listOpen);
    }

    public CompletableFuture<StreamReply> createStream(CreateStream request, List<String> keys, Requester requester) {
        return engine.streams.create(request, keys, requester);
    }

    public CompletableFuture<StreamReply> append(AppendToStream request, List<String> keys, Requester requester) {
        return engine.streams.append(request, keys, requester);
    }

    public CompletableFuture<StreamReply> deleteStream(StreamPath path, List<String> keys, Requester requester) {
        return engine.streams.delete(path, keys, requester);
    }

    public CompletableFuture<StreamState> findStream(StreamPath path) {
        return engine.streams.find(path, false);
    }

    public CompletableFuture<StreamChunk> readStream(StreamPath path, @Nullable StreamOffset from, Duration wait) {
        return engine.streams.read(path, from, wait);
    }

    public CompletableFuture<Map<StreamPath, StreamState>> listStreams(
            Prefix prefix, @Nullable StreamPath after, int limit, Requester requester, Consumer<StreamPath> damaged) {
        return engine.streams.list(prefix, after, limit, requester, damaged);
    }

    /** Deletes a stream if it has expired. Otherwise, for a read, extends its TTL if that is due. */
    public CompletableFuture<?> tendStream(StreamPath path, boolean isRead) {
        return engine.streams.tend(path, isRead);
    }

    /** Forwards the commits that expire or renew streams to {@code other}, since this node cannot commit. */
    public void tendThrough(BiFunction<StreamPath, Boolean, CompletableFuture<?>> other) {
        engine.streams.tendThrough(other);
    }

    /** Erases a target, and completes once no file of this node holds any of its history. */
    public CompletableFuture<Outcome> erase(Target target, List<String> keys) {
        return erase(target, null, null, keys, null);
    }

    /** Erases a target if it has the seq {@code ifSeq}, and then gives it the value {@code put}. Either may be null. */
    public CompletableFuture<Outcome> erase(
            Target target, @Nullable Json put, @Nullable Long ifSeq, List<String> keys, @Nullable Author author) {
        return engine.maintenance.erase(new EraseStep(target, put, ifSeq), keys, Requester.onBehalfOf(author));
    }

    public CompletableFuture<ErasedPrefix> eraseAll(Prefix prefix, @Nullable Author author) {
        return engine.maintenance.erase(prefix, Requester.onBehalfOf(author));
    }

    public CompletableFuture<Usage> usage(Prefix prefix, Requester requester) {
        return engine.reads.scan(
                Scheduler.Lane.WORK, requester, view -> UsageScan.of(view, prefix, engine.scheduler.nowMillis()));
    }

    public ScrubProgress scrubbed() {
        return engine.maintenance.scrub.progress();
    }

    public CompletableFuture<Undo.Report> undo(Undo undo, List<String> keys) {
        return undo(undo, Set.of(), keys, Requester.OWNER);
    }

    /** Carries out an undo, but leaves the documents in {@code skipped} as they are. */
    public CompletableFuture<Undo.Report> undo(
            Undo undo, Set<DocPath> skipped, List<String> keys, Requester requester) {
        return engine.reads
                .scan(
                        Scheduler.Lane.WORK,
                        requester,
                        view -> UndoPlan.of(view, undo, skipped, engine.options, engine.scheduler.nowMillis()))
                .thenCompose(plan -> plan.carryOut(engine.pipeline, keys, requester));
    }

    public Timeline timeline() {
        return engine.published.timeline();
    }

    public CompletableFuture<CompactionResult> compact(At before) {
        return engine.maintenance.compact(before);
    }

    /** Copies the store for a reader that knows formats up to {@code newestFormat}, and returns the copy's commit. */
    public CompletableFuture<Long> backup(BackupSink sink, int newestFormat) {
        return engine.maintenance.copy(sink, newestFormat, true);
    }

    /** See {@link Engine#archiveTo}. */
    public void archiveTo(ArchiveOptions options, BooleanSupplier knowsTimeline, boolean isChecked) {
        engine.archiveTo(options, knowsTimeline, isChecked);
    }

    /** Returns null if this node does not write an archive. */
    public @Nullable ArchiveStatus archiveStatus() {
        return engine.archiveStatus();
    }

    /** Ships what the archive lacks, and stops archiving. It blocks, and closing the store does the same. */
    public void stopArchiving() {
        engine.stopArchiving();
    }

    public StoreOptions options() {
        return engine.options;
    }

    public StoreStatus status() {
        PublishedState published = engine.published;
        Pipeline pipeline = engine.pipeline;
        return new StoreStatus(
                published.commit(),
                published.txSeq().get(),
                published.tables().get(0).first() - 1,
                published.horizon().commit(),
                engine.transactions.open().count(),
                pipeline.retrySpanMillis(),
                pipeline.halted() != null,
                pipeline.fault() != null
                        ? pipeline.fault()
                        : published.catalog().rules().damage(),
                engine.files.damage().files(),
                published.clock().steps(),
                engine.checkpointer.room().freeBytes(),
                engine.maintenance.compaction.progress(),
                engine.rules.progress(),
                engine.maintenance.eraser.progress());
    }

    /** Returns the free inodes of the data's file system, or null if it has no such limit or they cannot be counted. */
    public @Nullable Long freeInodes() {
        long free = engine.checkpointer.room().freeInodes();
        return free == Disk.UNLIMITED_INODES ? null : free;
    }

    public void observe(SyncObserver observer) {
        engine.pipeline.observe(observer);
    }

    /** Runs work on a worker thread, for callers that must not block. */
    public <T> CompletableFuture<T> onWorker(Callable<T> work) {
        return engine.scheduler.call(Scheduler.Lane.WORK, work);
    }

    /** Runs work that takes more than a few milliseconds in the bulk queue, where clients take turns. */
    public <T> CompletableFuture<T> inBulk(Requester requester, Supplier<T> work) {
        return engine.workers.callInBulk(requester, meter -> work.get());
    }

    /** Evaluates a pattern or a selector on one document: on a worker or, if that takes long, as bulk work. */
    public <T> CompletableFuture<T> evaluate(Requester requester, Function<Budget, T> evaluation) {
        return engine.workers.call(
                Scheduler.Lane.WORK,
                Scheduler.Lane.BULK,
                requester,
                meter -> meter.evaluate(options().maxMatchSteps(), evaluation));
    }

    public MemoryPlan memory() {
        return engine.memory;
    }

    public <T> CompletableFuture<T> startOnWorker(Callable<CompletableFuture<T>> work) {
        return engine.scheduler.compose(Scheduler.Lane.WORK, work);
    }

    /** Ends every current and future wait for commits. */
    public void endWatches() {
        engine.watchers.end();
    }

    public boolean watchesHaveEnded() {
        return engine.watchers.ended();
    }

    @Override
    public void close() {
        engine.close();
    }

    /** Returns the keywords of a valid schema that do nothing. */
    public static Set<String> idleKeywordsOf(Json schema) {
        return IdleKeywords.of(schema);
    }
}
