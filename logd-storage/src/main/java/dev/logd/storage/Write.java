package dev.logd.storage;

import dev.logd.match.Json;
import dev.logd.match.JsonPatch;
import dev.logd.match.Patch;
import dev.logd.match.Pattern;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One write, with its conditions. Immutable: each refinement returns a new write.
 *
 * <pre>{@code
 * Write.patch("/accounts/alice", Patch.parse("{\"balance\": {\"$inc\": -30}}"))
 *         .ifMatches(Pattern.parse("{\"balance\": {\"$gte\": 30}}"))
 *         .withId("payment-17")
 * }</pre>
 */
public final class Write {
    private final Target target;
    private final Action action;
    private final @Nullable Pattern match;
    private final @Nullable Long seq;
    private final @Nullable String hash;
    private final Labels labels;

    private Write(
            Target target,
            Action action,
            @Nullable Pattern match,
            @Nullable Long seq,
            @Nullable String hash,
            Labels labels) {
        this.target = target;
        this.action = action;
        this.match = match;
        this.seq = seq;
        this.hash = hash;
        this.labels = labels;
    }

    public static Write of(Target target, Action action) {
        if (!(action instanceof Action.Check) && (target instanceof StreamPath) != (action instanceof Action.Append)) {
            throw StoreException.invalid("\"append\" goes with \"stream\", and every other action with \"path\"");
        }
        return new Write(target, action, null, null, null, Labels.NONE);
    }

    public static Write put(String path, Json value) {
        return of(new DocPath(path), new Action.Put(value));
    }

    /** Creates the document if it is absent. */
    public static Write patch(String path, Patch patch) {
        return of(new DocPath(path), new Action.Merge(patch));
    }

    public static Write jsonPatch(String path, JsonPatch operations) {
        return of(new DocPath(path), new Action.Edit(operations));
    }

    public static Write delete(String path) {
        return of(new DocPath(path), new Action.Delete());
    }

    /** Adds one message, and creates a JSON stream if there is none. */
    public static Write append(String stream, Json message) {
        return of(new StreamPath(stream), new Action.Append(message));
    }

    /** Writes nothing. It needs a condition, which must hold for its commit to go through. */
    public static Write check(String path) {
        return of(new DocPath(path), new Action.Check());
    }

    /** The document, after the earlier writes of the same commit, must satisfy this pattern. */
    public Write ifMatches(Pattern pattern) {
        if (target instanceof StreamPath) {
            throw StoreException.invalid("\"match\" tests a document; guard a stream with ifSeq, ifHash or unless");
        }
        return new Write(target, action, pattern, seq, hash, labels);
    }

    /** The target's seq before the commit must be this; 0 means that it was never written. */
    public Write ifSeq(long expected) {
        if (expected < 0) {
            throw StoreException.invalid("\"ifSeq\" is a commit count, but got " + expected);
        }
        return new Write(target, action, match, expected, hash, labels);
    }

    /** The target's hash before the commit must be this. */
    public Write ifHash(String expected) {
        return new Write(target, action, match, seq, expected, labels);
    }

    public Write withType(String type) {
        return withLabels(new Labels(type, labels.tags(), labels.id()));
    }

    public Write withTags(String... tags) {
        return withLabels(new Labels(labels.type(), List.of(tags), labels.id()));
    }

    /** Makes the write safe to retry: a second copy gets the first one's receipt. */
    public Write withId(String id) {
        return withLabels(labels.withId(id));
    }

    public Write withLabels(Labels replacement) {
        return new Write(target, action, match, seq, hash, replacement);
    }

    public Target target() {
        return target;
    }

    public Action action() {
        return action;
    }

    public @Nullable Pattern match() {
        return match;
    }

    public @Nullable Long expectedSeq() {
        return seq;
    }

    public @Nullable String expectedHash() {
        return hash;
    }

    public Labels labels() {
        return labels;
    }
}
