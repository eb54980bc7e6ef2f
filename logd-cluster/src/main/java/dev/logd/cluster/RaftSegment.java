package dev.logd.cluster;

import java.io.IOException;
import java.nio.file.Path;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.server.RaftServerConfigKeys.Log.CorruptionPolicy;
import org.apache.ratis.server.raftlog.segmented.LogSegment;
import org.apache.ratis.server.raftlog.segmented.LogSegmentPath;
import org.jspecify.annotations.Nullable;

/**
 * One file of the Raft log, named {@code log_START-END} or {@code log_inprogress_START}.
 *
 * @param end the index of its last entry; -1 while it is open
 */
record RaftSegment(Path file, long start, long end) {
    private static final Pattern NAME = Pattern.compile("log_(?:(\\d+)-|inprogress_)(\\d+)");

    /** Null if the file is no segment. */
    static @Nullable RaftSegment at(Path file) {
        Matcher name = NAME.matcher(String.valueOf(file.getFileName()));
        if (!name.matches()) {
            return null;
        }
        long last = Long.parseLong(name.group(2));
        return name.group(1) == null
                ? new RaftSegment(file, last, -1)
                : new RaftSegment(file, Long.parseLong(name.group(1)), last);
    }

    boolean isOpen() {
        return end < 0;
    }

    void read(Consumer<LogEntryProto> entries) throws IOException {
        LogSegment.readSegmentFile(
                file.toFile(),
                LogSegmentPath.matchLogSegment(file).getStartEnd(),
                RatisSettings.APPEND_BYTES,
                CorruptionPolicy.EXCEPTION,
                null,
                entries);
    }
}
