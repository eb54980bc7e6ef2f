/** The commands of an operator: serve, token, verify, backup, compact and recover. */
@NullMarked
package dev.logd.server.admin;

import org.jspecify.annotations.NullMarked;
