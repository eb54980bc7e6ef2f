/**
 * The derived index: sorted, immutable, checksummed files. Each checkpoint adds one, and a background merge keeps them
 * few. {@code IndexKeys} says what they hold.
 */
@NullMarked
package dev.logd.storage.index;

import org.jspecify.annotations.NullMarked;
