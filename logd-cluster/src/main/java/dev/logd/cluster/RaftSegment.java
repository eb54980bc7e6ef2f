package dev.logd.cluster;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.ratis.proto.RaftProtos.LogEntryProto;
import org.apache.ratis.server.RaftServerConfigKeys.Log.CorruptionPolicy;
import org.apache.ratis.server.raftlog.segmented.LogSegment;
import org.apache.ratis.server.raftlog.segmented.LogSegmentPath;
import org.apache.ratis.server.raftlog.segmented.SegmentedRaftLogFormat;
import org.apache.ratis.thirdparty.com.google.protobuf.CodedOutputStream;
import org.jspecify.annotations.Nullable;

/**
 * One file of the Raft log, named {@code log_START-END} or {@code log_inprogress_START}.
 *
 * @param end the index of its last entry; -1 while it is open
 */
record RaftSegment(Path file, long start, long end) {
    private static final Pattern NAME = Pattern.compile("log_(?:(\\d+)-|inprogress_)(\\d+)");

    private static final int CHECKSUM_BYTES = 4;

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

    /** Throws where the file stops making sense. Ratis alone would take an entry that runs past its end for that end. */
    void read(Consumer<LogEntryProto> entries) throws IOException {
        int[] offset = {SegmentedRaftLogFormat.getHeaderLength()};
        LogSegment.readSegmentFile(
                file.toFile(),
                LogSegmentPath.matchLogSegment(file).getStartEnd(),
                RatisSettings.APPEND_BYTES,
                CorruptionPolicy.EXCEPTION,
                null,
                entry -> {
                    offset[0] += CodedOutputStream.computeMessageSizeNoTag(entry) + CHECKSUM_BYTES;
                    entries.accept(entry);
                });
        byte[] bytes = Files.readAllBytes(file);
        if (IntStream.range(offset[0], bytes.length).anyMatch(at -> bytes[at] != 0)) {
            throw new IOException(file + " has no whole entry at byte " + offset[0]);
        }
    }
}
