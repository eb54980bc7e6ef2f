/**
 * The commands that read and write data, through the Java client. Input comes through {@code TextInput} and {@code ValueOptions},
 * output goes through {@code Terminal}, and {@code Failures} turns what went wrong into a message and an exit code.
 *
 * <p>In an import, {@code RecordOptions} picks the reader ({@code JsonRows}, {@code YamlRows} or {@code TableRows}),
 * {@code PlacementOptions} gives each row its path, and {@code ImportBatches} commits.
 */
@NullMarked
package dev.logd.server.cli;

import org.jspecify.annotations.NullMarked;
