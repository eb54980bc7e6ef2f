package dev.logd.storage;

import dev.logd.match.Json;
import dev.logd.match.JsonPatch;
import dev.logd.match.Patch;

/** What a write does to its target. */
public sealed interface Action {
    record Put(Json value) implements Action {}

    record Merge(Patch patch) implements Action {}

    record Edit(JsonPatch operations) implements Action {}

    record Delete() implements Action {}

    record Append(Json message) implements Action {}

    /** Writes nothing: only the conditions count. */
    record Check() implements Action {}
}
