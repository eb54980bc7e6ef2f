/** What follows selections as commits change them: live selections, and writes that wait. {@code Subscriptions} tells both of what concerns them. */
@NullMarked
package dev.logd.storage.live;

import org.jspecify.annotations.NullMarked;
