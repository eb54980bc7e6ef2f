/**
 * The Java client of logd. Start with {@link dev.logd.client.Logd}.
 *
 * <p>Requests are built from {@code Write}, {@code Pattern}, {@code Patch}, {@code Query} and {@code Unless}, which are
 * immutable. Each goes through {@code Transport}, the one place that retries. JSON stays text ({@code JsonText}) until a
 * caller asks for a tree or a record ({@code JacksonBinding}), so that nothing is respelled on the way.
 */
@NullMarked
package dev.logd.client;

import org.jspecify.annotations.NullMarked;
