/** JSONPath: {@code PathParser} reads a path into steps, which Jayway walks. */
@NullMarked
package dev.logd.match.jsonpath;

import org.jspecify.annotations.NullMarked;
