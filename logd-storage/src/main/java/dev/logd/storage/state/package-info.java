/** What is published: recent commits in memory and older ones on disk, behind one {@code ReadView}. */
@NullMarked
package dev.logd.storage.state;

import org.jspecify.annotations.NullMarked;
