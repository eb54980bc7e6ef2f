package dev.logd.storage.action;

import dev.logd.match.Budget;
import dev.logd.match.Json;
import dev.logd.match.JsonPatch;
import dev.logd.match.Mismatch;
import dev.logd.match.ValueException;
import dev.logd.match.ValueLimits;
import dev.logd.storage.Action;
import dev.logd.storage.Code;
import dev.logd.storage.Labels;
import dev.logd.storage.StoreException;
import dev.logd.storage.StreamPath;
import dev.logd.storage.Target;
import dev.logd.storage.Write;
import dev.logd.storage.state.State;
import dev.logd.storage.stream.Lives;
import dev.logd.storage.write.Draft;
import dev.logd.storage.write.Step;
import org.jspecify.annotations.Nullable;

/**
 * A write on its way.
 *
 * @param txSeq what it was given when it was staged, or 0
 */
public record WriteStep(Write write, Versions versions, long txSeq) implements Step {
    private static final int MAX_SHOWN = 200;

    public WriteStep {
        if (write.action() instanceof Action.Check && !hasCondition(write)) {
            throw StoreException.invalid(
                    "A write needs one of patch, jsonPatch, put, delete and append, or a condition to check");
        }
    }

    public WriteStep(Write write) {
        this(write, Versions.ANY, 0);
    }

    private static boolean hasCondition(Write write) {
        return write.match() != null || write.expectedSeq() != null || write.expectedHash() != null;
    }

    public boolean isCheck() {
        return write.action() instanceof Action.Check;
    }

    /** Whether its outcome can tell the sender something about the target's value or version. */
    public boolean reads() {
        return hasCondition(write)
                || !versions.equals(Versions.ANY)
                || (write.action() instanceof Action.Merge merge
                        && merge.patch().tests())
                || (write.action() instanceof Action.Edit edit
                        && edit.operations().tests());
    }

    @Override
    public @Nullable String id() {
        return isCheck() ? null : write.labels().id();
    }

    @Override
    public @Nullable Json identity() {
        Labels labels = write.labels();
        return isCheck()
                ? null
                : WriteJson.toJson(Write.of(write.target(), write.action())
                        .withLabels(new Labels(
                                labels.type(), labels.tags().stream().sorted().toList(), labels.id())));
    }

    @Override
    public void decide(Draft draft) {
        try {
            if (conditionsHold(draft) && !isCheck()) {
                act(draft);
            }
        } catch (ValueException fault) {
            if (fault.kind() == ValueException.Kind.TOO_LARGE || draft.budget().exhausted()) {
                throw fault;
            }
            StoreException coded = StoreException.of(fault);
            draft.fail(write.target(), coded.code(), coded.getMessage(), null);
        }
    }

    private boolean conditionsHold(Draft draft) {
        Target target = write.target();
        State before = draft.before(target);
        boolean exists = before.value() != null;
        // RFC 9110: a request that would be a 404 without its headers is one with them.
        boolean missing = needsDocument() && draft.value(target) == null;
        if (!missing
                && !(versions.holdsOneOf(exists, before.seq(), before.hash())
                        && versions.holdsNoneOf(exists, before.seq(), before.hash()))) {
            draft.fail(
                    target,
                    Code.PRECONDITION_FAILED,
                    exists
                            ? "the document is now at seq " + before.seq() + "; read it and decide again"
                            : "there is no such document",
                    null);
            return false;
        }
        Long seq = write.expectedSeq();
        if (seq != null && seq != before.seq()) {
            return mismatch(draft, Code.SEQ_MISMATCH, "its seq", new Mismatch("", Json.of(seq), Json.of(before.seq())));
        }
        String hash = write.expectedHash();
        if (hash != null && !hash.equals(before.hash())) {
            return mismatch(
                    draft, Code.HASH_MISMATCH, "its hash", new Mismatch("", Json.of(hash), Json.of(before.hash())));
        }
        Mismatch found = write.match() == null ? null : write.match().mismatch(draft.value(target), draft.budget());
        return found == null || mismatch(draft, Code.MATCH_FAILED, placeOf(found), found);
    }

    private boolean needsDocument() {
        return write.action() instanceof Action.Delete || write.action() instanceof Action.Edit;
    }

    private void act(Draft draft) {
        Target target = write.target();
        if (write.action() instanceof Action.Append append) {
            draft.limits().check(append.message());
            Lives.append(draft, (StreamPath) target, append.message(), write.labels(), txSeq);
        } else if (needsDocument() && draft.value(target) == null) {
            draft.fail(target, Code.NOT_FOUND, "there is no such document", null);
        } else {
            Applied applied = apply(draft.value(target), draft.limits(), draft.budget());
            if (applied.failedTest() != null) {
                mismatch(draft, Code.MATCH_FAILED, placeOf(applied.failedTest()), applied.failedTest());
            } else {
                draft.write(target, applied.value(), write.labels(), null, txSeq);
            }
        }
    }

    /** A document after an action, or the JSON Patch test that stopped it. */
    public record Applied(@Nullable Json value, @Nullable Mismatch failedTest) {}

    /** The action alone, without the conditions. One that needs a document leaves an absent one absent. */
    public Applied apply(@Nullable Json value, ValueLimits limits, Budget budget) {
        Action action = write.action();
        if (action instanceof Action.Put put) {
            limits.check(put.value());
            return new Applied(put.value(), null);
        }
        if (action instanceof Action.Merge merge) {
            return new Applied(merge.patch().apply(value, limits, budget), null);
        }
        if (action instanceof Action.Edit edit && value != null) {
            JsonPatch.Result result = edit.operations().apply(value, limits, budget);
            return result instanceof JsonPatch.Applied done
                    ? new Applied(done.value(), null)
                    : new Applied(value, ((JsonPatch.TestFailed) result).mismatch());
        }
        return new Applied(action instanceof Action.Delete ? null : value, null);
    }

    private static String placeOf(Mismatch mismatch) {
        return mismatch.pointer().isEmpty() ? "the document" : cut(mismatch.pointer());
    }

    private boolean mismatch(Draft draft, Code code, String what, Mismatch mismatch) {
        Json actual = mismatch.actual() == null ? null : Excerpts.of(mismatch.actual());
        String detail = what + " is " + (actual == null ? "absent" : cut(actual.toString())) + ", expected "
                + cut(Excerpts.of(mismatch.expected()).toString());
        draft.fail(write.target(), code, detail, new Mismatch(mismatch.pointer(), mismatch.expected(), actual));
        return false;
    }

    private static String cut(String text) {
        return Excerpts.cut(text, MAX_SHOWN);
    }
}
