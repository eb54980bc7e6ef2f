package dev.logd.cluster;

import dev.logd.match.JsonObject;
import dev.logd.storage.service.Fields;
import org.jspecify.annotations.Nullable;

/**
 * What a node says of itself, several times a second, to each node that it has a {@link Link} with.
 *
 * @param cluster the id of its cluster, once it knows that
 * @param format the newest storage format that it reads
 * @param started whether it takes part in Raft, or is still finding out how to
 * @param term its Raft term, which is 0 until it has seen an election
 * @param bringsData whether it waits to found a cluster on a single node's data
 * @param isAiling whether its checkpoints fail or its disk is full, so that it should not lead
 */
record Hello(
        String node,
        String address,
        @Nullable String cluster,
        int format,
        boolean started,
        long term,
        boolean bringsData,
        boolean isAiling) {
    static Hello parse(byte[] bytes) {
        Fields fields = Fields.parse(bytes, "A hello");
        return new Hello(
                fields.text("node"),
                fields.text("address"),
                fields.optionalText("cluster"),
                (int) fields.count("format"),
                fields.flag("started"),
                fields.count("term"),
                fields.flag("bringsData"),
                fields.flag("isAiling"));
    }

    byte[] toBytes() {
        return JsonObject.builder()
                .put("node", node)
                .put("address", address)
                .put("cluster", cluster)
                .put("format", format)
                .put("started", started)
                .put("term", term)
                .put("bringsData", bringsData)
                .put("isAiling", isAiling)
                .build()
                .toBytes();
    }

    boolean isForeignTo(@Nullable String other) {
        return cluster != null && other != null && !cluster.equals(other);
    }
}
