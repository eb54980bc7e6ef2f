package dev.logd.storage.write.undo;

import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.logd.match.Json;
import dev.logd.match.JsonObject;
import dev.logd.storage.Code;
import dev.logd.storage.DocPath;
import dev.logd.storage.Failure;
import dev.logd.storage.Labels;
import dev.logd.storage.Outcome;
import dev.logd.storage.Prefix;
import dev.logd.storage.Receipt;
import dev.logd.storage.Refusal;
import dev.logd.storage.StoreException;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.StreamPath;
import dev.logd.storage.Target;
import dev.logd.storage.Undo;
import dev.logd.storage.derived.IndexTerms;
import dev.logd.storage.model.limits.Requester;
import dev.logd.storage.platform.disk.Faults;
import dev.logd.storage.query.read.CommitResolver;
import dev.logd.storage.record.format.Layout;
import dev.logd.storage.state.LogView;
import dev.logd.storage.state.Memtable;
import dev.logd.storage.state.ReadView;
import dev.logd.storage.state.TargetState;
import dev.logd.storage.write.pipeline.CommitDraft;
import dev.logd.storage.write.pipeline.CommitRequest;
import dev.logd.storage.write.pipeline.DryRun;
import dev.logd.storage.write.pipeline.Pipeline;
import dev.logd.storage.write.pipeline.Step;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The plan of an undo: what a range of commits did to each document, read from the history with no lock. */
public final class UndoPlan implements Step {
    private static final int MAX_STREAMS = 100;

    /** Skipping a document can make another break a rule, so an undo that skips is tried several times. */
    private static final int MAX_TRIES = 50;

    private final Undo undo;

    /** The documents that the request says to leave, whatever their state. */
    private final Set<DocPath> skipped;

    private final Set<StreamPath> streams = new LinkedHashSet<>();
    private final Set<Prefix> rules = new LinkedHashSet<>();
    private final List<Reversal> reversals = new ArrayList<>();
    private final Set<DocPath> changed = new HashSet<>();
    private final List<DocPath> expired = new ArrayList<>();
    private final List<DocPath> reverted = new ArrayList<>();

    /** The documents that are skipped because of a rule. It changes only between two tries. */
    private final Map<Target, Failure.OfWrite> refused = new LinkedHashMap<>();

    private final long nowMillis;

    private UndoPlan(Undo undo, Set<DocPath> skipped, long nowMillis) {
        this.nowMillis = nowMillis;
        this.undo = undo;
        this.skipped = skipped;
    }

    public static UndoPlan of(ReadView view, Undo undo, Set<DocPath> skipped, StoreOptions options, long nowMillis)
            throws IOException {
        CommitResolver.check(undo.last(), view.commit());
        view.requireHistory(undo.prefix().value(), undo.first() - 1);
        UndoPlan plan = new UndoPlan(undo, skipped, nowMillis);
        long bytes = 0;
        long heapBytes = 0;
        for (DocPath path : plan.documents(view, options.maxWrites())) {
            TargetState before = view.state(path, undo.first() - 1);
            // A document that expired within a range of commits stays deleted. Undoing its expiry alone restores it.
            boolean ended = undo.first() < undo.last() && before.hasExpired(nowMillis) && plan.hasExpiryOf(view, path);
            Reversal reversal =
                    new Reversal(path, ended ? before.with(null, 0) : before, view.state(path, undo.last()));
            if (reversal.changesNothing()) {
                if (ended) {
                    plan.expired.add(path);
                }
                continue;
            }
            plan.reversals.add(reversal);
            if (undo.isDryRun()) {
                plan.compare(reversal, view.state(path, view.commit()));
            }
            bytes += reversal.before().value() == null
                    ? 0
                    : reversal.before().value().byteSize();
            long held = reversal.before().heapBytes() + reversal.after().heapBytes();
            heapBytes += held;
            if (plan.reversals.size() > 1
                    && (bytes > options.maxCommitBytes()
                            || heapBytes > options.values().maxHeapBytes())) {
                throw plan.tooLarge(
                        "its documents are larger than one commit may be (--max-commit-bytes)", plan.middle());
            }
            view.meter().hold(held);
        }
        return plan;
    }

    private void compare(Reversal reversal, TargetState now) {
        if (!reversal.fits(now)) {
            changed.add(reversal.path());
            if (reversal.isDone(now)) {
                reverted.add(reversal.path());
            }
        }
    }

    private boolean hasExpiryOf(ReadView view, DocPath path) throws IOException {
        String term = IndexTerms.of(path);
        for (long commit = view.log().posting(term, undo.last(), true);
                commit >= undo.first();
                commit = view.log().posting(term, commit - 1, true)) {
            if (view.log().select(commit, null, path::equals).entries().stream()
                    .anyMatch(entry -> entry.change().deadline().passed())) {
                return true;
            }
        }
        return false;
    }

    /** Returns the documents to undo. It starts at the newest commit, so a refusal can say how many commits fit. */
    private Set<DocPath> documents(ReadView view, int maxWrites) throws IOException {
        Set<DocPath> paths = new TreeSet<>(Comparator.comparing(DocPath::value, Memtable.PATH_ORDER));
        for (long commit = undo.last(); commit >= undo.first(); commit--) {
            for (Target target : view.log().targetsOf(commit)) {
                if (target.equals(Layout.RULES)) {
                    noteRules(view.log().select(commit, null, any -> true));
                } else if (target instanceof DocPath path && undo.prefix().covers(path)) {
                    paths.add(path);
                } else if (target instanceof StreamPath stream
                        && undo.prefix().covers(stream)
                        && streams.size() < MAX_STREAMS) {
                    streams.add(stream);
                }
            }
            if (paths.size() > maxWrites) {
                throw tooLarge("it has more than " + maxWrites + " documents (--max-writes)", commit + 1);
            }
        }
        return paths;
    }

    /** Notes the prefix whose rules a commit changed. Compaction may have dropped the entry that names it. */
    private void noteRules(LogView.Selected commit) {
        Prefix prefix = commit.entries().isEmpty()
                ? null
                : commit.entries().get(0).change().rules();
        if (prefix != null && prefix.value().startsWith(undo.prefix().value())) {
            rules.add(prefix);
        }
    }

    private long middle() {
        return (undo.first() + undo.last()) / 2 + 1;
    }

    private StoreException tooLarge(String why, long firstOfNewest) {
        String way = firstOfNewest > undo.last()
                ? "Undo it in parts, each with a narrower prefix (--prefix)"
                : "Undo it in parts, newest first: " + firstOfNewest + ".." + undo.last() + ", and then " + undo.first()
                        + ".." + (firstOfNewest - 1) + ". Or give each part a narrower prefix (--prefix)";
        return new StoreException(Code.TOO_LARGE, "This undo is too large for one commit: " + why + ". " + way);
    }

    public CompletableFuture<Undo.Report> carryOut(Pipeline pipeline, List<String> keys, Requester requester) {
        CompletableFuture<Undo.Report> report =
                undo.isDryRun() ? rehearse(pipeline, requester, 1) : commit(pipeline, keys, requester, 1);
        return report.exceptionally(failure -> {
            StoreException fault = Faults.of(failure);
            throw fault.code() == Code.TOO_LARGE || fault.code() == Code.MATCH_ERROR
                    ? tooLarge(fault.getMessage(), middle())
                    : fault;
        });
    }

    private CompletableFuture<Undo.Report> rehearse(Pipeline pipeline, Requester requester, int tries) {
        return DryRun.failuresOf(this, pipeline, requester).thenCompose(failures -> {
            if (failures.isEmpty()) {
                return completedFuture(report(
                        null,
                        path -> changed.contains(path) || skipped.contains(path) || refused.containsKey(path),
                        each -> each.deadlineAt(nowMillis)));
            }
            return tries < MAX_TRIES && skip(failures)
                    ? rehearse(pipeline, requester, tries + 1)
                    : completedFuture(report(new Refusal(failures)));
        });
    }

    private CompletableFuture<Undo.Report> commit(
            Pipeline pipeline, List<String> keys, Requester requester, int tries) {
        return pipeline.submit(new CommitRequest(List.of(this), List.of(), keys, null, false), requester)
                .thenCompose(result -> undo.skipsChanged()
                                && tries < MAX_TRIES
                                && result.outcome() instanceof Refusal refusal
                                && skip(refusal.failures())
                        ? commit(pipeline, keys, requester, tries + 1)
                        : completedFuture(report(result.outcome())));
    }

    /** Leaves the documents that have failed out of the next try, and returns whether there were any. */
    private boolean skip(List<Failure> failures) {
        int before = refused.size();
        for (Failure failure : failures) {
            if (failure instanceof Failure.OfWrite write) {
                refused.putIfAbsent(write.target(), write);
            }
        }
        return refused.size() > before;
    }

    /** Writes the old values back, and the old deadlines where the commits changed them and they have not passed. */
    @Override
    public void decide(CommitDraft draft) {
        for (Reversal reversal : reversals) {
            DocPath path = reversal.path();
            if (skipped.contains(path) || refused.containsKey(path)) {
                continue;
            }
            if (reversal.fits(draft.before(path))) {
                if (reversal.changesDeadline() && !reversal.before().hasExpired(draft.nowMillis())) {
                    draft.setDeadline(path, reversal.before().expiresMillis());
                }
                draft.write(path, reversal.before().value(), Labels.NONE, null, 0);
            } else if (!undo.skipsChanged() && !undo.isDryRun()) {
                String why = reversal.isErased() ? "its past is erased" : "it has changed since commit " + undo.last();
                draft.fail(path, Code.SEQ_MISMATCH, why);
            }
        }
    }

    @Override
    public Json identity() {
        return JsonObject.builder()
                .put("undo", undo.first())
                .put("to", undo.last())
                .put("prefix", undo.prefix().value())
                .build();
    }

    @Override
    public int format() {
        return reversals.stream().anyMatch(reversal -> reversal.before().expiresMillis() != 0) ? 2 : 1;
    }

    private Undo.Report report(Outcome outcome) {
        if (!(outcome instanceof Receipt receipt)) {
            return new Undo.Report(
                    outcome, List.of(), List.of(), List.copyOf(streams), List.copyOf(rules), List.copyOf(expired));
        }
        Map<Target, Long> deadlines = new HashMap<>();
        for (Receipt.Written written : receipt.writes()) {
            deadlines.put(
                    written.target(),
                    written.expires() == null ? 0 : written.expires().toEpochMilli());
        }
        return report(
                outcome,
                path -> !deadlines.containsKey(path),
                each -> each.changesDeadline() ? deadlines.getOrDefault(each.path(), 0L) : 0);
    }

    private Undo.Report report(
            @Nullable Outcome outcome, Predicate<DocPath> isLeft, Function<Reversal, Long> deadline) {
        return new Undo.Report(
                outcome,
                reversals.stream()
                        .filter(each -> !isLeft.test(each.path()))
                        .map(each -> each.restored(deadline.apply(each)))
                        .toList(),
                reversals.stream().map(Reversal::path).filter(isLeft).toList(),
                List.copyOf(streams),
                List.copyOf(rules),
                List.copyOf(expired),
                List.copyOf(refused.values()),
                List.copyOf(reverted));
    }
}
