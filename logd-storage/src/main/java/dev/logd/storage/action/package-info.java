/** What a {@code Write} does to a draft. */
@NullMarked
package dev.logd.storage.action;

import org.jspecify.annotations.NullMarked;
