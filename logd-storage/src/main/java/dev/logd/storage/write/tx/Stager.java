package dev.logd.storage.write.tx;

import dev.logd.storage.model.BatchedWrite;
import dev.logd.storage.model.Staging;
import dev.logd.storage.model.WriteBatch;
import dev.logd.storage.model.limits.Requester;
import dev.logd.storage.platform.threads.Meter;
import dev.logd.storage.query.read.CommitResolver;
import dev.logd.storage.record.format.RetryIdentity;
import dev.logd.storage.record.ids.CommittedId;
import dev.logd.storage.state.PublishedState;
import dev.logd.storage.write.pipeline.CommitRequest;
import dev.logd.storage.write.pipeline.ErasedRetries;
import dev.logd.storage.write.pipeline.Pipeline;
import dev.logd.storage.write.steps.WriteStep;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Adds writes to an open transaction and to its {@code .pending} files, once for each retry id. */
record Stager(
        OpenTransactions open,
        EndedTransactions endings,
        PendingFiles files,
        Pipeline pipeline,
        PublishedState published) {
    /** The cost of writing one {@code .pending} file, in the steps of a meter. */
    private static final long FILE_STEPS = 2000;

    Staging stage(String id, WriteBatch batch, Requester requester, Meter meter) throws IOException {
        long bytes = OpenTx.weigh(batch);
        meter.spend(FILE_STEPS * batch.writes().size() + bytes / 8);
        CommitRequest request = WriteStep.requestOf(batch, false);
        List<String> ids = request.ids();
        String digest = ids.isEmpty() ? "" : request.digest();
        batch.unless().forEach(unless -> CommitResolver.check(unless.after(), published.commit()));
        OpenTx tx = open.get(id);
        if (tx == null) {
            return stagedBeforeEnd(id, ids, digest);
        }
        synchronized (tx) {
            Staging again = open.expire(tx) ? null : stagedBefore(tx.stagedById, ids, digest);
            if (again != null) {
                return again;
            }
            open.requireOpen(tx);
            again = committedAlone(RetryIdentity.ownedBy(requester.author(), ids), digest);
            return again != null ? again : new Staging(add(tx, batch, bytes), false, null);
        }
    }

    /** Answers the retry of a staging request whose transaction has committed since. Any other request is refused. */
    private Staging stagedBeforeEnd(String id, List<String> ids, String digest) throws IOException {
        EndedTransactions.Ended end = endings.of(id);
        if (end != null && end.at() != null) {
            boolean erased = ErasedRetries.isErased(
                    published, RetryIdentity.idOf(id), end.at().commit());
            Staging again = stagedBefore(end.stagedById(), ids, erased ? null : digest);
            if (again != null) {
                return again;
            }
        }
        throw endings.whyNotOpen(id);
    }

    /** Answers a staging request whose id was staged before, or returns null. A null digest matches any request. */
    private static @Nullable Staging stagedBefore(
            Map<String, OpenTx.Staged> byId, List<String> ids, @Nullable String digest) {
        for (String id : ids) {
            OpenTx.Staged staged = byId.get(id);
            if (staged != null) {
                return digest == null || staged.digest().equals(digest)
                        ? new Staging(staged.txSeq(), true, null)
                        : new Staging(0, false, Pipeline.idReused(id));
            }
        }
        return null;
    }

    /** Returns a refusal if a different write outside a transaction has used one of the ids, or else null. */
    private @Nullable Staging committedAlone(List<String> ids, String digest) throws IOException {
        for (String id : ids) {
            CommittedId known = pipeline.recall(id);
            if (known != null
                    && !known.byTransaction()
                    && !known.digest().equals(digest)
                    && !ErasedRetries.isErased(published, id, known.commit())) {
                return new Staging(0, false, Pipeline.idReused(id));
            }
        }
        return null;
    }

    private long add(OpenTx tx, WriteBatch batch, long bytes) throws IOException {
        pipeline.checkSize(tx.writeCount + batch.writes().size());
        open.charge(tx, bytes);
        long first = published.txSeq().getAndAdd(batch.writes().size()) + 1;
        List<BatchedWrite> steps = new ArrayList<>();
        batch.writes()
                .forEach(step -> steps.add(new BatchedWrite(step.write(), step.versions(), first + steps.size())));
        WriteBatch numbered = new WriteBatch(steps, batch.unless(), batch.keys());
        try {
            files.write(tx.id, numbered);
        } catch (IOException failure) {
            open.charge(tx, -bytes);
            files.delete(steps);
            throw failure;
        }
        return tx.add(numbered);
    }
}
