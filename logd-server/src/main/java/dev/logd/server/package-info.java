/**
 * The {@code logd} command. Only {@link dev.logd.server.Main} is promised. Below it, each package depends only on
 * earlier ones: {@code access} (tokens), {@code http} (requests and answers), {@code routes}, {@code replication}, {@code daemon} (the
 * server), {@code admin} and {@code cli} (commands).
 */
@NullMarked
package dev.logd.server;

import org.jspecify.annotations.NullMarked;
