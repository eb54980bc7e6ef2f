/** Patterns. An operator is a name and a case in {@code PatternCompiler}, and a record in {@code PatternNode}. */
@NullMarked
package dev.logd.match.pattern;

import org.jspecify.annotations.NullMarked;
