/** The running server: listening, guarding the door, and stopping. */
@NullMarked
package dev.logd.server.daemon;

import org.jspecify.annotations.NullMarked;
