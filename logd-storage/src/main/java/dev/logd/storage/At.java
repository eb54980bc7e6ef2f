package dev.logd.storage;

import java.time.Instant;

/** A position in history. */
public sealed interface At {
    At NOW = new Now();

    record Now() implements At {}

    /** Just after the commit with this count. */
    record Commit(long count) implements At {}

    /** Just after the last commit made at or before this time. */
    record Time(Instant time) implements At {}
}
