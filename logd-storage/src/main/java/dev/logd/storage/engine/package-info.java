/** Opens a data directory, wires the parts together, and shuts them down. */
@NullMarked
package dev.logd.storage.engine;

import org.jspecify.annotations.NullMarked;
