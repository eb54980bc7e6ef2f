package dev.logd.storage.history;

import dev.logd.match.JsonObject;
import dev.logd.storage.Code;
import dev.logd.storage.StoreException;
import dev.logd.storage.disk.Disk;
import dev.logd.storage.disk.Faults;
import dev.logd.storage.format.CheckedLine;
import dev.logd.storage.format.Known;
import dev.logd.storage.format.Layout;
import dev.logd.storage.format.LineReader;
import dev.logd.storage.format.Times;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * The commit up to which compaction may have dropped history; 0 if there was none.
 *
 * <p>{@code meta/horizon} holds it in its first line. The other lines are the dropped commits that the retry window
 * still knew, so that a retry of one is never applied again.
 */
public record Horizon(long commit, long timeMillis, List<Known> retries) {
    public static Horizon read(Disk disk, Layout layout, long expectedAtLeast) throws IOException {
        Path path = layout.horizon();
        if (!disk.exists(path)) {
            if (expectedAtLeast > 0) {
                throw Faults.damaged(path, 0, "the file is missing");
            }
            return new Horizon(0, 0, List.of());
        }
        try (Disk.File file = disk.read(path)) {
            LineReader lines = new LineReader(file, 0, file.size());
            long[] first = CheckedLine.parse(lines.next(), path, 0, fields ->
                    new long[] {fields.count("commit"), fields.timeMillis("time"), fields.count("retries")});
            List<Known> retries = new ArrayList<>();
            while (retries.size() < first[2]) {
                long offset = lines.offset();
                retries.add(CheckedLine.parse(lines.next(), path, offset, Known::from));
            }
            return new Horizon(first[0], first[1], retries);
        }
    }

    public void writeTo(OutputStream out) throws IOException {
        out.write(CheckedLine.of(JsonObject.builder()
                .put("commit", commit)
                .put("time", Times.format(timeMillis))
                .put("retries", retries.size())));
        for (Known known : retries) {
            out.write(CheckedLine.of(known.toFields()));
        }
    }

    /** Refuses an answer that needs the state at this commit, or every commit after it. */
    public void require(long position) {
        if (position < commit) {
            throw dropped("history before commit " + (commit + 1));
        }
    }

    public static StoreException dropped(String what) {
        return new StoreException(Code.COMPACTED, "The answer needs " + what + ", which compaction has dropped");
    }
}
