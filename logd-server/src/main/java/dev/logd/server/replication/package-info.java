/** A cluster's node behind the routes. A single node loads nothing of this package. */
@NullMarked
package dev.logd.server.replication;

import org.jspecify.annotations.NullMarked;
