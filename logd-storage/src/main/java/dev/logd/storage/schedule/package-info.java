/** The one way to threads and time, so that a test can run the whole store from one seed. */
@NullMarked
package dev.logd.storage.schedule;

import org.jspecify.annotations.NullMarked;
