/**
 * The Java client of logd. Start with {@link dev.logd.client.Logd}.
 *
 * <p>Requests are built from {@code Write}, {@code Pattern}, {@code Patch}, {@code Query} and {@code Unless}, which are
 * immutable. A {@code Listing} holds a {@code Selection}, which is read, written to, or followed by a {@code LiveListing}.
 * Each request goes through {@code Transport}, the one place that retries. JSON stays text ({@code JsonText}) until a
 * caller asks for a tree or a record ({@code JacksonBinding}), so that nothing is respelled on the way.
 */
@NullMarked
package dev.logd.client;

import org.jspecify.annotations.NullMarked;
