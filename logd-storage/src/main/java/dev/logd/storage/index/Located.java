package dev.logd.storage.index;

import dev.logd.storage.Target;
import dev.logd.storage.format.CommitRecord;
import dev.logd.storage.format.Line;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** A commit's time, and where its lines are. */
public record Located(long timeMillis, List<Place> places) {
    public record Place(Target target, long offset, int length) {
        public static Place read(ByteBuffer from) {
            return new Place(Bytes.getTarget(from), Bytes.getVarint(from), (int) Bytes.getVarint(from));
        }

        public Bytes writeTo(Bytes to) {
            return to.putTarget(target).putVarint(offset).putVarint(length);
        }
    }

    static Located of(Pair pair) {
        ByteBuffer from = pair.reader();
        long timeMillis = Bytes.getVarint(from);
        List<Place> places = new ArrayList<>(1);
        while (from.hasRemaining()) {
            places.add(Place.read(from));
        }
        return new Located(timeMillis, places);
    }

    static Pair toPair(CommitRecord record) {
        Bytes value = new Bytes().putVarint(record.timeMillis());
        for (Line line : record.lines()) {
            new Place(line.target(), line.offset(), line.bytes().length).writeTo(value);
        }
        return new Pair(Keys.commit(record.commit()), value.toArray());
    }
}
