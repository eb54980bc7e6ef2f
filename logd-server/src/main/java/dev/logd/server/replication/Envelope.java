package dev.logd.server.replication;

import static java.util.Objects.requireNonNull;

import dev.logd.match.Documents;
import dev.logd.match.JsonArray;
import dev.logd.match.JsonObject;
import dev.logd.storage.format.Fields;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;

/** An HTTP request or answer between nodes: a line of JSON, and then the body. */
record Envelope(Fields head, byte[] body) {
    /** What belongs to one connection, or has been dealt with by the node that the client spoke to. */
    private static final Set<String> NOT_PASSED_ON = Set.of(
            "connection",
            "content-length",
            "content-encoding",
            "date",
            "expect",
            "host",
            "http2-settings",
            "keep-alive",
            "origin",
            "te",
            "trailer",
            "transfer-encoding",
            "upgrade");

    static byte[] of(JsonObject.Builder head, Map<String, ? extends List<String>> headers, byte[] body) {
        JsonObject.Builder passed = JsonObject.builder();
        headers.forEach((name, values) -> passed.put(
                name, NOT_PASSED_ON.contains(name.toLowerCase(Locale.ROOT)) ? null : JsonArray.ofStrings(values)));
        byte[] line = head.put("headers", passed.build()).build().toBytes();
        return ByteBuffer.allocate(line.length + 1 + body.length)
                .put(line)
                .put((byte) '\n')
                .put(body)
                .array();
    }

    static Envelope parse(byte[] bytes) {
        int end = 0;
        while (bytes[end] != '\n') {
            end++;
        }
        return new Envelope(
                new Fields(Documents.readJson(bytes, 0, end), "A message"),
                Arrays.copyOfRange(bytes, end + 1, bytes.length));
    }

    void forEachHeader(BiConsumer<String, String> visitor) {
        JsonObject headers = (JsonObject) requireNonNull(head.get("headers"));
        for (String name : headers.names()) {
            new Fields(headers, "The headers").texts(name).forEach(value -> visitor.accept(name, value));
        }
    }
}
