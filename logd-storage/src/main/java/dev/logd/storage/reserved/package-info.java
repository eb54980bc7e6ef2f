/** The one name that lies outside what users may name. */
@NullMarked
package dev.logd.storage.reserved;

import org.jspecify.annotations.NullMarked;
