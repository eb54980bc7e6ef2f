package dev.logd.storage;

import dev.logd.storage.reserved.ReservedPath;

/** The path of a document. An illegal one is refused with {@link Code#INVALID_PATH}. */
public record DocPath(String value) implements Target {
    public DocPath {
        if (!ReservedPath.is(value)) {
            Names.checkPath(value);
        }
    }

    @Override
    public String toString() {
        return value;
    }
}
