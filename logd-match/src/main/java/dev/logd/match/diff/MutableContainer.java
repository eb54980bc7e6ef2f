package dev.logd.match.diff;

import dev.logd.match.Budget;
import dev.logd.match.Json;
import dev.logd.match.JsonArray;
import dev.logd.match.JsonObject;
import org.jspecify.annotations.Nullable;

/** A container thawed for editing. Its members are frozen values, or drafts themselves once an edit has passed through. */
sealed interface MutableContainer permits MutableArray, MutableObject {
    /** The member that a pointer token names: a {@link Json}, a {@link MutableContainer}, or null if there is none. */
    @Nullable
    Object get(String token);

    /** The member must exist. */
    void replace(String token, Object member);

    /** Adds as RFC 6902 does. Returns false if the token names no place where that can be done. */
    boolean add(String token, Object member);

    /** The member must exist. */
    void remove(String token);

    /** Ends the life of this draft. */
    Json freeze();

    static Json frozen(Object member) {
        return member instanceof MutableContainer draft ? draft.freeze() : (Json) member;
    }

    /** The member as a draft, or null if it is absent or a scalar. */
    static @Nullable MutableContainer thawed(@Nullable Object member, Budget budget) {
        if (member instanceof JsonObject object) {
            return new MutableObject(object, budget);
        }
        if (member instanceof JsonArray array) {
            return new MutableArray(array, budget);
        }
        return member instanceof MutableContainer draft ? draft : null;
    }
}
