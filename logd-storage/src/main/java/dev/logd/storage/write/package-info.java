/** The way of a write. Read {@code Pipeline} first, then {@code Draft} (decide) and {@code Acceptor} (the lock). */
@NullMarked
package dev.logd.storage.write;

import org.jspecify.annotations.NullMarked;
