package dev.logd.server.contract;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.server.harness.Http;
import dev.logd.server.harness.Raw;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;

/** Bodies and URLs as bytes. */
class EncodingsIT {
    private static final String CLEAN = "{\"città\":\"Zürich\",\"price\":600.00}";
    private static final String JSON = "{\n  \"città\": \"Zürich\",\n  \"price\": 600.00\n}\n";
    private static final String YAML = "# où\ncittà: Zürich\nprice: 600.00\n";

    private final Http http = Contract.http();
    private final String doc = "/v1/docs" + Contract.fresh();

    @ParameterizedTest
    @CsvFileSource(resources = "/encodings.csv", numLinesToSkip = 1)
    void aBodyMeansTheSameHoweverItWasSaved(
            String charset, boolean mark, boolean declared, String lineEnd, boolean zipped) throws IOException {
        for (String type : new String[] {"application/json", "application/yaml"}) {
            String text = (mark ? "\uFEFF" : "") + (type.endsWith("json") ? JSON : YAML);
            byte[] bytes = text.replace("\n", lineEnd.translateEscapes()).getBytes(Charset.forName(charset));
            http.send(
                            "PUT",
                            doc + "/" + type,
                            zipped ? gzip(bytes) : bytes,
                            "Content-Type",
                            type + (declared ? "; charset=" + charset : ""),
                            "Content-Encoding",
                            zipped ? "gzip" : "identity")
                    .expect(201);
            assertThat(http.get(doc + "/" + type).text()).isEqualTo(CLEAN);
        }
    }

    @Test
    void undecodableBytesAreRefusedWithTheirPlace() {
        Http.Reply refused = http.send("PUT", doc, JSON.getBytes(ISO_8859_1)).expect(400, "invalid_request");
        assertThat(refused.string("/detail")).contains("UTF-8", "line 2", "column 8");
        http.get(doc).expect(404);
    }

    @Test
    void gzipThatIsCutShortIsRefused() throws IOException {
        byte[] zipped = gzip(CLEAN.getBytes(UTF_8));
        http.send("PUT", doc, Arrays.copyOf(zipped, zipped.length - 4), "Content-Encoding", "gzip")
                .expect(400, "invalid_request");
    }

    @Test
    void aChunkedBodyIsReadWhole() throws IOException {
        try (Raw raw = new Raw(http)) {
            raw.start("PUT " + doc, "Transfer-Encoding: chunked")
                    .send("3\r\n[1,\r\n")
                    .send("2\r\n2]\r\n0\r\n\r\n");
            assertThat(raw.head()).startsWith("HTTP/1.1 201");
        }
        assertThat(http.get(doc).text()).isEqualTo("[1,2]");
    }

    @Test
    void aPathInBareUtf8IsThatPathEncoded() throws IOException {
        try (Raw raw = new Raw(http)) {
            raw.start(new String(("PUT " + doc + "/café").getBytes(UTF_8), ISO_8859_1), "Content-Length: 1")
                    .send("1");
            assertThat(raw.head()).startsWith("HTTP/1.1 201");
        }
        http.get(doc + "/caf%C3%A9").expect(200);
    }

    @Test
    void aStrayPercentSignIsRefused() throws IOException {
        try (Raw raw = new Raw(http)) {
            assertThat(raw.start("GET " + doc + "/100%", "Connection: close").rest())
                    .startsWith("HTTP/1.1 400");
        }
    }

    private static byte[] gzip(byte[] plain) throws IOException {
        ByteArrayOutputStream zipped = new ByteArrayOutputStream();
        try (GZIPOutputStream out = new GZIPOutputStream(zipped)) {
            out.write(plain);
        }
        return zipped.toByteArray();
    }
}
