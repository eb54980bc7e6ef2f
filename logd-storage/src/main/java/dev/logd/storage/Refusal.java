package dev.logd.storage;

import java.util.List;

/** A commit that wrote nothing and took no count, with a failure for each write or condition that stopped it. */
public record Refusal(List<Failure> failures) implements Outcome {
    /** The first failure's code. */
    public Code code() {
        return failures.get(0).code();
    }
}
