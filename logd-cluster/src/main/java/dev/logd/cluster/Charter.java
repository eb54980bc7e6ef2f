package dev.logd.cluster;

import dev.logd.match.JsonObject;
import dev.logd.storage.service.Fields;
import org.jspecify.annotations.Nullable;

/**
 * What the members have agreed on, through the Raft log.
 *
 * @param id a random name for the cluster; null until no member runs release 1.0.0
 * @param format a storage format that every member reads
 */
record Charter(@Nullable String id, int format) {
    static final Charter NONE = new Charter(null, 1);

    static Charter parse(byte[] bytes) {
        return of(Fields.parse(bytes, "A charter"));
    }

    static Charter of(Fields fields) {
        return new Charter(fields.optionalText("id"), (int) fields.count("format"));
    }

    JsonObject.Builder toJson() {
        return JsonObject.builder().put("id", id).put("format", format);
    }

    /** The first id stays, and the format only rises. */
    Charter amendedBy(Charter later) {
        return new Charter(id != null ? id : later.id, Math.max(format, later.format));
    }
}
