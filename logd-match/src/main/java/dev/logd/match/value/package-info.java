/** What all other packages need of values: their sizes, order and sums, pointers into them, and edits of objects. */
@NullMarked
package dev.logd.match.value;

import org.jspecify.annotations.NullMarked;
