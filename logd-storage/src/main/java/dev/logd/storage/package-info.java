/**
 * The store as an embedded library. Start at {@link dev.logd.storage.Store}.
 *
 * <p>Only this package is promised. Those below it are internal, each depending only on earlier ones:
 *
 * <ul>
 *   <li>{@code service}: the values that the daemon hands in and gets back. Its {@code AsyncStore} is the
 *       daemon's one door to the store, and sits above all the rest
 *   <li>{@code disk}, {@code schedule}: the only ways to files and to threads
 *   <li>{@code format}: the lines on disk and the names of files
 *   <li>{@code journal}, {@code history}, {@code index}: the three kinds of file
 *   <li>{@code state}: what is published, in memory and on disk, as one view
 *   <li>{@code read}: documents, listings, the log and waiting for it
 *   <li>{@code checkpoint}: from the journal to the diff files
 *   <li>{@code write}: the way of a write, from top to bottom in {@code Pipeline}
 *   <li>{@code stream}, {@code action}, {@code tx}: rules that build requests for that way
 *   <li>{@code upkeep}: verifying, rebuilding the index, backup and compaction
 *   <li>{@code engine}: recovery, wiring and shutdown
 * </ul>
 */
@NullMarked
package dev.logd.storage;

import org.jspecify.annotations.NullMarked;
