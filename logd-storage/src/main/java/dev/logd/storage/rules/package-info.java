/** The rules of prefixes, parsed, and what they say of one document. Nothing here knows of the store's state. */
@NullMarked
package dev.logd.storage.rules;

import org.jspecify.annotations.NullMarked;
