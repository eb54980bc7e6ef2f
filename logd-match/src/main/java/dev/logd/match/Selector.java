package dev.logd.match;

import dev.logd.match.jsonpath.CompiledPath;

/**
 * A JSONPath. It means what RFC 9535 says, but for the few points of Jayway's dialect that docs/patterns.md lists.
 * Immutable, and safe to share between threads.
 */
public final class Selector extends Compiled<String> {

    private final CompiledPath path;

    private Selector(String source) {
        super(source);
        this.path = new CompiledPath(source);
    }

    /**
     * Compiles a path.
     *
     * @throws ValueException of kind {@code INVALID_MATCH}
     */
    public static Selector parse(String path) {
        return new Selector(path);
    }

    /**
     * The values that the path selects: one or none if it is definite.
     *
     * @throws ValueException of kind {@code MATCH_ERROR} if it could not be evaluated, or {@code TOO_LARGE} if the
     *     result could not be written out
     */
    public JsonArray select(Json value, Budget budget) {
        return path.select(value, budget);
    }
}
