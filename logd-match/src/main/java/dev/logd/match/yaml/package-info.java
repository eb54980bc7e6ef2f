/** YAML text in and out, with tags such as {@code !gte} for operators. */
@NullMarked
package dev.logd.match.yaml;

import org.jspecify.annotations.NullMarked;
