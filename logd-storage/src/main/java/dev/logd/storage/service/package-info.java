/**
 * The door by which the daemon uses the store: {@link dev.logd.storage.service.AsyncStore}, and the plain values that
 * pass through it, with their JSON. It is not promised. The values lie below all other internal packages, and {@code
 * AsyncStore} above them.
 */
@NullMarked
package dev.logd.storage.service;

import org.jspecify.annotations.NullMarked;
