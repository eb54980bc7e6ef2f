package dev.logd.storage;

/** The path of a stream. An illegal one is refused with {@link Code#INVALID_PATH}. */
public record StreamPath(String value) implements Target {
    public StreamPath {
        Names.checkPath(value);
    }

    @Override
    public String toString() {
        return value;
    }
}
