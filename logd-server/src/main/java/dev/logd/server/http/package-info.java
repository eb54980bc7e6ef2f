/** Reading requests and sending answers, within bounds and without blocking. Knows no route. */
@NullMarked
package dev.logd.server.http;

import org.jspecify.annotations.NullMarked;
