/** Work on a directory that is not served: {@link dev.logd.storage.rescue.Restore} makes one from a backup, and {@link
 * dev.logd.storage.rescue.Repair} mends a damaged one. */
@NullMarked
package dev.logd.storage.rescue;

import org.jspecify.annotations.NullMarked;
