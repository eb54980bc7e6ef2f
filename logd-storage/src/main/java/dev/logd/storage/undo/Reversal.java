package dev.logd.storage.undo;

import dev.logd.storage.DocPath;
import dev.logd.storage.Document;
import dev.logd.storage.state.TargetState;
import java.util.Objects;

/** One document, before and after the commits that are undone. */
record Reversal(DocPath path, TargetState before, TargetState after) {
    boolean changesNothing() {
        return !isErased() && Objects.equals(before.value(), after.value()) && !changesDeadline();
    }

    boolean changesDeadline() {
        return before.expiresMillis() != after.expiresMillis();
    }

    /** It goes by the value and not by the seq, so that an undo can be followed by that of the commits before. */
    boolean fits(TargetState now) {
        return !isErased()
                && now.erasure() == after.erasure()
                && Objects.equals(now.value(), after.value())
                && (!changesDeadline() || now.expiresMillis() == after.expiresMillis());
    }

    /** It has a deadline only if that is to be written too. */
    Document restored() {
        return before.with(before.value(), changesDeadline() ? before.expiresMillis() : 0)
                .asDocument(path);
    }

    boolean isErased() {
        return before.isWiped() || after.isWiped();
    }
}
