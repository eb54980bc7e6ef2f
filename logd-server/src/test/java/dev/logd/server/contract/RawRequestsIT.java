package dev.logd.server.contract;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.server.harness.Http;
import dev.logd.server.harness.Raw;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Requests that the JDK's client will not send. */
class RawRequestsIT {
    private static final String REPLAYED = "Idempotent-Replayed: true";

    private final Http http = Contract.http();
    private final String path = Contract.fresh();

    private static String utf8(String text) {
        return new String(text.getBytes(UTF_8), ISO_8859_1);
    }

    private String put(String keyBytes, int value) throws IOException {
        try (Raw raw = new Raw(http)) {
            return raw.start("PUT /v1/docs" + path, "Idempotency-Key: " + keyBytes, "Content-Length: 1")
                    .send("" + value)
                    .head();
        }
    }

    private String head(String request, String... headers) throws IOException {
        try (Raw raw = new Raw(http)) {
            return raw.start(request, headers).head();
        }
    }

    @Test
    void aKeyIsUtf8AsAnIdIs() throws IOException {
        String key = path + "é".repeat(100) + "à";
        assertThat(put(utf8(key), 1)).startsWith("HTTP/1.1 201").doesNotContainIgnoringCase(REPLAYED);
        assertThat(put(utf8(key), 1)).containsIgnoringCase(REPLAYED);
        assertThat(put(key, 1)).as("in Latin-1, as from a browser").containsIgnoringCase(REPLAYED);
        http.patch("/v1/docs" + path, "{\"put\":2,\"id\":\"" + key + "\"}").expect(422, "id_reused");
        assertThat(put(utf8("é".repeat(129)), 1)).startsWith("HTTP/1.1 400");
    }

    @Test
    void aKeyThatWasStoredByteByByteStillReplays() throws IOException {
        String bytes = utf8(path + "-müller");
        // This stores the text that 1.0.0 made of those bytes.
        assertThat(put(utf8(bytes), 1)).startsWith("HTTP/1.1 201");
        assertThat(put(bytes, 1)).containsIgnoringCase(REPLAYED);
        assertThat(put(bytes, 2)).startsWith("HTTP/1.1 422");
    }

    @Test
    void whatIsNotHttpOrPastItsLimitsGetsTheBare400ThatTheDocsState() throws IOException {
        String[] headers =
                IntStream.range(0, 200).mapToObj(i -> "X-" + i + ": 1").toArray(String[]::new);
        assertThat(List.of(
                        head("PUT /v1/docs/k/%m"),
                        head("GET /v1/docs/?match=" + "1".repeat(66_000)),
                        head("GET /v1/log?" + "tag=a&".repeat(1001)),
                        head("GET /healthz", headers)))
                .allSatisfy(head -> assertThat(head).startsWith("HTTP/1.1 400").contains("Content-Length: 0"));
        assertThat(head("GET /healthz", Arrays.copyOf(headers, 190))).startsWith("HTTP/1.1 200");
        http.put("/v1/docs/k/%FF", "1").expect(400, "invalid_path");
    }
}
