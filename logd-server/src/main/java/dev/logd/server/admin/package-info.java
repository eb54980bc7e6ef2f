/** The commands of an operator: serve, token, verify, backup and compact. */
@NullMarked
package dev.logd.server.admin;

import org.jspecify.annotations.NullMarked;
