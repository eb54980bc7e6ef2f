/** Work on a data directory as a whole: making one, verifying it, rebuilding its index, backup and compaction. */
@NullMarked
package dev.logd.storage.upkeep;

import org.jspecify.annotations.NullMarked;
