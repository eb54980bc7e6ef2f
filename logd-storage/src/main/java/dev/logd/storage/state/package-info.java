/** What is published: recent commits in memory and older ones on disk, behind one {@code View}. */
@NullMarked
package dev.logd.storage.state;

import org.jspecify.annotations.NullMarked;
