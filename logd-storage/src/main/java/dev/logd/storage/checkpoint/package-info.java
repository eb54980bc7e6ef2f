/** Moves published commits from memory and the journal to the diff files. */
@NullMarked
package dev.logd.storage.checkpoint;

import org.jspecify.annotations.NullMarked;
