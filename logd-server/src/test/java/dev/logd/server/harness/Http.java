package dev.logd.server.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.match.Documents;
import dev.logd.match.Json;
import dev.logd.match.JsonArray;
import dev.logd.match.JsonNumber;
import dev.logd.match.JsonObject;
import dev.logd.match.JsonString;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Plain HTTP to a daemon. Headers come as name, value, name, value. */
public final class Http {
    private static final HttpClient CLIENT = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .executor(Runnable::run)
            .build();

    private final URI base;
    private final List<String> always;

    public record Reply(int status, HttpHeaders headers, byte[] bytes) {
        public String text() {
            return new String(bytes, UTF_8);
        }

        public String header(String name) {
            return headers.firstValue(name).orElse(null);
        }

        /** The part of the JSON body at a pointer such as {@code /failures/0/code}; null if there is none. */
        public Json at(String pointer) {
            Json value = Documents.readJson(bytes, 0, bytes.length);
            for (String step :
                    pointer.isEmpty() ? new String[0] : pointer.substring(1).split("/", -1)) {
                value = value instanceof JsonArray array
                        ? (Integer.parseInt(step) < array.size() ? array.get(Integer.parseInt(step)) : null)
                        : value instanceof JsonObject object ? object.get(step) : null;
            }
            return value;
        }

        public String string(String pointer) {
            return at(pointer) instanceof JsonString text ? text.value() : null;
        }

        public long number(String pointer) {
            return ((JsonNumber) at(pointer)).longValueExact();
        }

        /** The elements of the array at a pointer. */
        public List<Reply> each(String pointer) {
            return ((JsonArray) at(pointer))
                    .elements().stream()
                            .map(element -> new Reply(status, headers, element.toBytes()))
                            .toList();
        }

        public Reply expect(int expected) {
            assertThat(status).as(this::text).isEqualTo(expected);
            return this;
        }

        public Reply expect(int expected, String code) {
            assertThat(expect(expected).string("/code")).as(this::text).isEqualTo(code);
            return this;
        }
    }

    public Http(URI base, String... headersOfEveryRequest) {
        this.base = base;
        this.always = List.of(headersOfEveryRequest);
    }

    public URI url() {
        return base;
    }

    /** The count of the newest commit. */
    public long newest() {
        return get("/v1/status").expect(200).number("/commit");
    }

    /** Waits until exactly so many requests wait or follow. The test's timeout bounds that. */
    public void awaitWatchers(int count) throws InterruptedException {
        while (get("/v1/status").number("/watchers") != count) {
            Thread.sleep(5);
        }
    }

    /** Makes one commit of a write for each number from {@code from}, up to but without {@code to}. */
    public Reply commitEach(int from, int to, IntFunction<String> write) {
        String body = IntStream.range(from, to).mapToObj(write).collect(Collectors.joining(",", "{\"writes\":[", "]}"));
        return post("/v1/commit", body).expect(200);
    }

    /** Begins a transaction, and returns its id. */
    public String begin() {
        return post("/v1/tx", "").expect(201).string("/id");
    }

    /** The commits that a filter such as {@code prefix=/a/} selects after a count, from all pages. */
    public List<Reply> log(String filter, long after) {
        List<Reply> commits = new ArrayList<>();
        for (long next = after; ; ) {
            Reply page = get("/v1/log?after=" + next + "&" + filter).expect(200);
            commits.addAll(page.each("/commits"));
            next = page.number("/next");
            if (!page.at("/more").equals(Json.of(true))) {
                return commits;
            }
        }
    }

    public Reply get(String path, String... headers) {
        return send("GET", path, new byte[0], headers);
    }

    public Reply delete(String path, String... headers) {
        return send("DELETE", path, new byte[0], headers);
    }

    public Reply put(String path, String body, String... headers) {
        return send("PUT", path, body.getBytes(UTF_8), headers);
    }

    public Reply patch(String path, String body, String... headers) {
        return send("PATCH", path, body.getBytes(UTF_8), headers);
    }

    public Reply post(String path, String body, String... headers) {
        return send("POST", path, body.getBytes(UTF_8), headers);
    }

    /** Throws {@link UncheckedIOException} if there is no answer. */
    public Reply send(String method, String path, byte[] body, String... headers) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(base + path))
                .timeout(Duration.ofSeconds(60))
                .method(
                        method,
                        body.length == 0
                                ? HttpRequest.BodyPublishers.noBody()
                                : HttpRequest.BodyPublishers.ofByteArray(body));
        String[] all = Stream.concat(always.stream(), Stream.of(headers)).toArray(String[]::new);
        try {
            HttpResponse<byte[]> response = CLIENT.send(
                    (all.length == 0 ? request : request.headers(all)).build(),
                    HttpResponse.BodyHandlers.ofByteArray());
            return new Reply(response.statusCode(), response.headers(), response.body());
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException(interrupted);
        }
    }
}
