package dev.logd.match.jsonpath;

import dev.logd.match.Json;
import org.jspecify.annotations.Nullable;

/** One side of a comparison in a JSONPath, or an argument of a function. */
sealed interface PathOperand permits PathOperand.Literal, PathQuery {
    /** Null if there is none. */
    @Nullable
    Json value(PathScope scope);

    /** Whether the value is the same whatever {@code @} is. */
    boolean constant();

    record Literal(Json json) implements PathOperand {
        @Override
        public Json value(PathScope scope) {
            return json;
        }

        @Override
        public boolean constant() {
            return true;
        }
    }
}
