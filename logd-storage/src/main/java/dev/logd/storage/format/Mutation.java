package dev.logd.storage.format;

import dev.logd.match.JsonArray;
import dev.logd.match.JsonLiteral;
import dev.logd.match.JsonObject;
import dev.logd.storage.Labels;
import dev.logd.storage.StreamPath;
import dev.logd.storage.Target;
import dev.logd.storage.service.Fields;
import org.jspecify.annotations.Nullable;

/**
 * What one write did, resolved, so that history never depends on how an operator is implemented. A stream's value is
 * its settings, which change by diffs as a document does.
 */
public record Mutation(
        Target target,
        Labels labels,
        boolean created,
        boolean deleted,
        @Nullable JsonArray diff,
        @Nullable StreamPart stream) {

    /** The bytes that the hash covers. */
    public byte[] toBytes() {
        JsonObject.Builder fields = Fields.of(target)
                .put("created", created ? JsonLiteral.TRUE : null)
                .put("deleted", deleted ? JsonLiteral.TRUE : null)
                .put("diff", diff);
        if (stream != null) {
            stream.writeTo(fields);
        }
        return Fields.withLabels(fields, labels).build().toBytes();
    }

    /** Each message of an append has a txSeq of its own. */
    public int txSeqs() {
        return stream != null && stream.content() instanceof JsonArray messages ? messages.size() : 1;
    }

    static Mutation from(Fields fields) {
        Target target = fields.target();
        return new Mutation(
                target,
                fields.labels(),
                fields.flag("created"),
                fields.flag("deleted"),
                fields.has("diff") ? fields.list("diff") : null,
                target instanceof StreamPath ? StreamPart.from(fields) : null);
    }
}
