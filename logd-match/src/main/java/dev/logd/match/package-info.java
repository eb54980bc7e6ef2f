/** Values in, values out: JSON and YAML, patterns, patches and diffs. Nothing here does I/O. */
@NullMarked
package dev.logd.match;

import org.jspecify.annotations.NullMarked;
