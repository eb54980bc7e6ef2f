package dev.logd.storage.maintenance.erasure;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.logd.storage.Code;
import dev.logd.storage.ErasedPrefix;
import dev.logd.storage.Outcome;
import dev.logd.storage.Prefix;
import dev.logd.storage.StoreException;
import dev.logd.storage.StreamPath;
import dev.logd.storage.Target;
import dev.logd.storage.model.limits.MemoryPlan;
import dev.logd.storage.model.limits.Requester;
import dev.logd.storage.platform.disk.DamagedFiles;
import dev.logd.storage.platform.disk.Faults;
import dev.logd.storage.query.read.Reads;
import dev.logd.storage.query.select.AllTargets;
import dev.logd.storage.state.ReadView;
import dev.logd.storage.state.TargetState;
import dev.logd.storage.write.pipeline.Pipeline;
import dev.logd.storage.write.steps.EraseAllStep;
import dev.logd.storage.write.tx.Transactions;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Erases all that lies below a prefix, in commits of many targets each, and then has the files wiped in one go. Nothing
 * records the request, so after a crash it must be sent again.
 */
public final class PrefixErasure {
    private static final int BATCH = 1000;

    private final Parts parts;
    private final Prefix prefix;
    private final Requester requester;
    private final CompletableFuture<ErasedPrefix> result = new CompletableFuture<>();

    /** Forks and their sources, which must go one by one, the forks first. */
    private final List<Target> related = new ArrayList<>();

    private @Nullable String after;
    private long erased;
    private long unwiped;
    private long commit;

    public record Parts(Reads reads, Pipeline pipeline, Transactions transactions, Eraser eraser) {}

    private PrefixErasure(Parts parts, Prefix prefix, Requester requester) {
        this.parts = parts;
        this.prefix = prefix;
        this.requester = requester;
    }

    public static CompletableFuture<ErasedPrefix> run(Parts parts, Prefix prefix, Requester requester) {
        if (prefix.value().equals("/")) {
            throw StoreException.invalid(
                    "The prefix / is the whole store. To be rid of that, stop logd and delete its directory");
        }
        PrefixErasure erasure = new PrefixErasure(parts, prefix, requester);
        erasure.then(erasure.parts.reads().onView(erasure::nextBatch), erasure::eraseBatch);
        return erasure.result;
    }

    private <T> void then(CompletableFuture<T> step, Consumer<T> next) {
        var unused = step.thenAccept(next).exceptionally(failure -> {
            result.completeExceptionally(Faults.of(failure));
            return null;
        });
    }

    /** Holds the next targets. {@code last} is the path after which more may follow, or null at the end. */
    private record Batch(List<Target> targets, @Nullable String last) {}

    private Batch nextBatch(ReadView view) throws IOException {
        List<Target> targets = new ArrayList<>();
        String last = null;
        AllTargets all = new AllTargets(view, prefix, after);
        for (Target target = all.next(); target != null; target = all.next()) {
            if (targets.size() >= BATCH && !target.value().equals(last)) {
                return new Batch(targets, last);
            }
            targets.add(target);
            last = target.value();
        }
        return new Batch(targets, null);
    }

    /** Erases a batch, and only then looks for the streams that it passed over, since a fork can be made at any time. */
    private void eraseBatch(Batch batch) {
        after = batch.last();
        var passedOver = erase(batch.targets())
                .thenCompose(done -> parts.reads().onView(view -> streamsLeft(view, batch.targets())));
        then(passedOver, streams -> {
            related.addAll(streams);
            if (after == null) {
                eraseRelated(0, erased);
            } else {
                then(wipeIfMany().thenCompose(wiped -> parts.reads().onView(this::nextBatch)), this::eraseBatch);
            }
        });
    }

    private static List<Target> streamsLeft(ReadView view, List<Target> targets) throws IOException {
        List<Target> left = new ArrayList<>();
        for (Target target : targets) {
            if (target instanceof StreamPath
                    && !DamagedFiles.readOr(TargetState.NEVER, () -> view.state(target, view.commit()))
                            .hasNothingToErase()) {
                left.add(target);
            }
        }
        return left;
    }

    private CompletableFuture<?> wipeIfMany() {
        if (unwiped < MemoryPlan.UNWIPED_TARGETS) {
            return completedFuture(null);
        }
        unwiped = 0;
        return parts.eraser().finish(commit);
    }

    private CompletableFuture<Void> erase(List<Target> targets) {
        return parts.transactions()
                .erase(Set.copyOf(targets), () -> parts.pipeline().submitInParts(targets, EraseAllStep::new, requester))
                .thenAccept(outcomes -> outcomes.stream().map(Outcome::orThrow).forEach(receipt -> {
                    erased += receipt.writes().size();
                    unwiped += receipt.writes().size();
                    commit = receipt.commit();
                }));
    }

    /** Tries each related stream in turn, and again while that erases any, since a source is free once its last fork has gone. */
    private void eraseRelated(int next, long erasedBefore) {
        if (next < related.size()) {
            then(erase(List.of(related.get(next))), done -> eraseRelated(next + 1, erasedBefore));
        } else if (erased > erasedBefore) {
            eraseRelated(0, erased);
        } else {
            commit = commit == 0 ? parts.reads().published().commit() : commit;
            then(
                    parts.eraser()
                            .finish(commit)
                            .thenCompose(wiped -> parts.reads().onView(this::report)),
                    result::complete);
        }
    }

    private ErasedPrefix report(ReadView view) throws IOException {
        List<Target> left = streamsLeft(view, related);
        if (!left.isEmpty()) {
            throw new StoreException(
                    Code.STREAM_CONFLICT,
                    "All else is erased, but forks outside " + prefix
                            + ", or made meanwhile, still show the messages of " + left.get(0)
                            + ". Erase or delete them, and ask again");
        }
        return new ErasedPrefix(erased, commit);
    }
}
