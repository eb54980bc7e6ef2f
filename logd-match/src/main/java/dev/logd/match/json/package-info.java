/** JSON text in and out, and the decoding of bytes that comes before any reading. */
@NullMarked
package dev.logd.match.json;

import org.jspecify.annotations.NullMarked;
