/** Who may read and write what. */
@NullMarked
package dev.logd.server.access;

import org.jspecify.annotations.NullMarked;
