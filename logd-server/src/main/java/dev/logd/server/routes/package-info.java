/** The routes. A handler parses, calls the store once and renders. */
@NullMarked
package dev.logd.server.routes;

import org.jspecify.annotations.NullMarked;
