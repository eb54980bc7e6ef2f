package dev.logd.storage.index;

import dev.logd.storage.Target;
import dev.logd.storage.format.BufferedLine;
import dev.logd.storage.format.CommitRecord;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** A commit's time, and where its lines are. */
public record CommitLocation(long timeMillis, List<Place> places) {
    public record Place(Target target, long offset, int length) {
        public static Place read(ByteBuffer from) {
            return new Place(
                    ByteBuilder.getTarget(from), ByteBuilder.getVarint(from), (int) ByteBuilder.getVarint(from));
        }

        public ByteBuilder writeTo(ByteBuilder to) {
            return to.putTarget(target).putVarint(offset).putVarint(length);
        }
    }

    static CommitLocation of(KeyValue pair) {
        ByteBuffer from = pair.reader();
        long timeMillis = ByteBuilder.getVarint(from);
        List<Place> places = new ArrayList<>(1);
        while (from.hasRemaining()) {
            places.add(Place.read(from));
        }
        return new CommitLocation(timeMillis, places);
    }

    static KeyValue toPair(CommitRecord record) {
        ByteBuilder value = new ByteBuilder().putVarint(record.timeMillis());
        for (BufferedLine line : record.lines()) {
            new Place(line.target(), line.offset(), line.bytes().length).writeTo(value);
        }
        return new KeyValue(IndexKeys.commit(record.commit()), value.toArray());
    }
}
