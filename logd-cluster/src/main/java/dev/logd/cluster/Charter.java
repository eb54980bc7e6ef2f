package dev.logd.cluster;

import dev.logd.match.JsonObject;
import dev.logd.storage.service.Fields;
import org.jspecify.annotations.Nullable;

/**
 * What the members have agreed on, through the Raft log.
 *
 * @param id a random name for the cluster; null until no member runs release 1.0.0
 * @param format a storage format that every member reads
 * @param timeline the id of the first leader's timeline, which every member takes; it comes with the cluster's id
 */
record Charter(@Nullable String id, int format, @Nullable String timeline) {
    static final Charter NONE = new Charter(null, 1, null);

    static Charter parse(byte[] bytes) {
        return of(Fields.parse(bytes, "A charter"));
    }

    static Charter of(Fields fields) {
        return new Charter(fields.optionalText("id"), (int) fields.count("format"), fields.optionalText("timeline"));
    }

    JsonObject.Builder toJson() {
        return JsonObject.builder().put("id", id).put("format", format).put("timeline", timeline);
    }

    /** The first ids stay, and the format only rises. */
    Charter amendedBy(Charter later) {
        return new Charter(
                id != null ? id : later.id,
                Math.max(format, later.format),
                timeline != null ? timeline : later.timeline);
    }
}
