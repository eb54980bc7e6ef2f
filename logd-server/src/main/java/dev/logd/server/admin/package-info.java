/**
 * The commands of an operator: serve, token, verify, backup, compact and recover. {@code ClientCommand} is the base of
 * every command that talks to a daemon, those in {@code cli} too.
 */
@NullMarked
package dev.logd.server.admin;

import org.jspecify.annotations.NullMarked;
