package dev.logd.storage;

/** The path of a document. An illegal one is refused with {@link Code#INVALID_PATH}. */
public record DocPath(String value) implements Target {
    public DocPath {
        Names.checkPath(value);
    }

    @Override
    public String toString() {
        return value;
    }
}
