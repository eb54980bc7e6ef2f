/** What a {@code Write} does to a draft, and how writes and queries are spelt in JSON. */
@NullMarked
package dev.logd.storage.action;

import org.jspecify.annotations.NullMarked;
