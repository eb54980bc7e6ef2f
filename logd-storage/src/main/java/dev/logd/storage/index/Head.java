package dev.logd.storage.index;

import dev.logd.storage.Target;
import dev.logd.storage.format.Line;
import java.nio.ByteBuffer;

/** A target as of a checkpoint: its seq, the length of its history, whether it exists, and when a stream expires. */
public record Head(Target target, long seq, long bytes, boolean exists, long expiresMillis) {
    static Head after(Line line) {
        return new Head(
                line.target(),
                line.commit(),
                line.end(),
                !line.deleted(),
                line.extent() == null ? 0 : line.extent().expiresMillis());
    }

    static Head of(Target target, Pair pair) {
        ByteBuffer from = pair.reader();
        return new Head(target, Bytes.getVarint(from), Bytes.getVarint(from), from.get() != 0, Bytes.getVarint(from));
    }

    Pair toPair() {
        return new Pair(
                Keys.head(target),
                new Bytes()
                        .putVarint(seq)
                        .putVarint(bytes)
                        .put(exists ? 1 : 0)
                        .putVarint(expiresMillis)
                        .toArray());
    }
}
