package dev.logd.cluster;

import dev.logd.match.JsonArray;
import dev.logd.match.JsonObject;
import dev.logd.storage.disk.Disk;
import dev.logd.storage.format.CheckedLine;
import dev.logd.storage.service.Fields;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The file {@code cluster}: which cluster this node belongs to, and on what footing. Each change is synced. */
final class NodeState {
    private final Disk disk;
    private final Path file;
    private volatile Charter charter = Charter.NONE;
    private volatile long historyFrom;
    private volatile boolean joined;
    private volatile Map<String, String> returningTo = Map.of();
    private volatile @Nullable String differs;

    NodeState(Disk disk, Path file) throws IOException {
        this.disk = disk;
        this.file = file;
        if (disk.exists(file)) {
            var unused = CheckedLine.parse(disk.readAll(file), file, 0, this::read);
        }
    }

    private boolean read(Fields fields) {
        charter = Charter.of(fields);
        historyFrom = fields.count("historyFrom");
        joined = fields.flag("joined");
        differs = fields.optionalText("differs");
        Map<String, String> members = new TreeMap<>();
        for (String member : fields.texts("returningTo")) {
            members.put(member.substring(0, member.indexOf('=')), member.substring(member.indexOf('=') + 1));
        }
        returningTo = members;
        return true;
    }

    synchronized void save() throws IOException {
        List<String> members = returningTo.entrySet().stream()
                .map(member -> member.getKey() + "=" + member.getValue())
                .toList();
        byte[] line = CheckedLine.of(agreed().put("joined", joined)
                .put("returningTo", JsonArray.ofStrings(members))
                .put("differs", differs));
        disk.replace(file, out -> out.write(line));
    }

    Charter charter() {
        return charter;
    }

    /** The first commit that the cluster's latest compaction keeps; 0 before any. */
    long historyFrom() {
        return historyFrom;
    }

    synchronized void amend(Charter later, long keepFrom) throws IOException {
        Charter amended = charter.amendedBy(later);
        if (!amended.equals(charter) || keepFrom > historyFrom) {
            charter = amended;
            historyFrom = Math.max(historyFrom, keepFrom);
            save();
        }
    }

    /** What notes in the log have said so far, and a snapshot must say in their place. */
    JsonObject.Builder agreed() {
        return charter.toJson().put("historyFrom", historyFrom);
    }

    /** Takes over another node's {@link #agreed}. */
    void adopt(byte[] agreed) throws IOException {
        Fields fields = Fields.parse(agreed, "A snapshot's charter");
        amend(Charter.of(fields), fields.count("historyFrom"));
    }

    /** Whether this node came to a cluster that others had founded. It then takes its members from the leader alone. */
    boolean joined() {
        return joined;
    }

    synchronized void setJoined(boolean now) throws IOException {
        joined = now;
        save();
    }

    /** While this node is on its way back after losing its disk: the members as they were, itself among them. */
    Map<String, String> returningTo() {
        return returningTo;
    }

    synchronized void setReturningTo(Map<String, String> members) throws IOException {
        returningTo = members;
        save();
    }

    /** How this node's history differs from the cluster's, if it has been found to. */
    @Nullable
    String differs() {
        return differs;
    }

    synchronized void setDiffers(String how) throws IOException {
        differs = how;
        save();
    }
}
