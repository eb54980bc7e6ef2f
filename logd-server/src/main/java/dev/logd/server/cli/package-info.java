/**
 * The commands that read and write data, through the Java client. Input comes through {@code TextInput} and {@code ValueOptions},
 * output goes through {@code Terminal}, and {@code Failures} turns what went wrong into a message and an exit code.
 */
@NullMarked
package dev.logd.server.cli;

import org.jspecify.annotations.NullMarked;
