package dev.logd.server.routes;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.logd.server.http.Call;
import dev.logd.storage.StoreException;
import io.undertow.util.HeaderMap;
import io.undertow.util.Headers;
import io.undertow.util.HttpString;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The headers that logd and the stream protocol add to HTTP's. */
public final class Wire {
    static final HttpString SEQ = new HttpString("Logd-Seq");
    static final HttpString HASH = new HttpString("Logd-Hash");
    static final HttpString WARNING = new HttpString("Logd-Warning");
    public static final HttpString LEADER = new HttpString("Logd-Leader");
    static final HttpString IDEMPOTENCY_KEY = new HttpString("Idempotency-Key");
    static final HttpString LAST_EVENT_ID = new HttpString("Last-Event-ID");
    static final HttpString NEXT_OFFSET = new HttpString("Stream-Next-Offset");
    static final HttpString UP_TO_DATE = new HttpString("Stream-Up-To-Date");
    static final HttpString CURSOR = new HttpString("Stream-Cursor");
    static final HttpString CLOSED = new HttpString("Stream-Closed");
    static final HttpString TTL = new HttpString("Stream-TTL");
    static final HttpString EXPIRES_AT = new HttpString("Stream-Expires-At");
    static final HttpString STREAM_SEQ = new HttpString("Stream-Seq");
    static final HttpString FORKED_FROM = new HttpString("Stream-Forked-From");
    static final HttpString FORK_OFFSET = new HttpString("Stream-Fork-Offset");
    static final HttpString FORK_SUB_OFFSET = new HttpString("Stream-Fork-Sub-Offset");
    static final HttpString SSE_ENCODING = new HttpString("Stream-SSE-Data-Encoding");
    static final HttpString PRODUCER_ID = new HttpString("Producer-Id");
    static final HttpString PRODUCER_EPOCH = new HttpString("Producer-Epoch");
    static final HttpString PRODUCER_SEQ = new HttpString("Producer-Seq");
    static final HttpString EXPECTED_SEQ = new HttpString("Producer-Expected-Seq");
    static final HttpString RECEIVED_SEQ = new HttpString("Producer-Received-Seq");

    public static final HttpString REPLAYED = new HttpString("Idempotent-Replayed");

    /** What a page of another origin may send. */
    public static final String OF_REQUESTS = join(
            Headers.AUTHORIZATION,
            Headers.CONTENT_TYPE,
            Headers.CONTENT_ENCODING,
            Headers.CACHE_CONTROL,
            Headers.IF_MATCH,
            Headers.IF_NONE_MATCH,
            IDEMPOTENCY_KEY,
            LAST_EVENT_ID,
            CLOSED,
            TTL,
            EXPIRES_AT,
            STREAM_SEQ,
            FORKED_FROM,
            FORK_OFFSET,
            FORK_SUB_OFFSET,
            PRODUCER_ID,
            PRODUCER_EPOCH,
            PRODUCER_SEQ);

    /** What it may read. */
    public static final String OF_ANSWERS = join(
            Headers.ETAG,
            Headers.LOCATION,
            Headers.RETRY_AFTER,
            SEQ,
            HASH,
            WARNING,
            LEADER,
            REPLAYED,
            NEXT_OFFSET,
            UP_TO_DATE,
            CURSOR,
            CLOSED,
            TTL,
            EXPIRES_AT,
            SSE_ENCODING,
            PRODUCER_EPOCH,
            PRODUCER_SEQ,
            EXPECTED_SEQ,
            RECEIVED_SEQ);

    private Wire() {}

    private static String join(HttpString... names) {
        return Stream.of(names).map(HttpString::toString).collect(Collectors.joining(", "));
    }

    /** The request's {@code Idempotency-Key}, if it has one. The IETF draft puts it in quotes; most clients do not. */
    static List<String> keys(Call call) {
        String raw = call.header(IDEMPOTENCY_KEY);
        if (raw == null) {
            return List.of();
        }
        String key = textOf(raw);
        return List.of(
                key.length() > 2 && key.startsWith("\"") && key.endsWith("\"")
                        ? key.substring(1, key.length() - 1)
                        : key);
    }

    /** Each char of a header is one byte. They are UTF-8 if they can be, and otherwise Latin-1, which browsers send. */
    private static String textOf(String header) {
        byte[] bytes = header.getBytes(ISO_8859_1);
        String text = new String(bytes, UTF_8);
        return Arrays.equals(text.getBytes(UTF_8), bytes) ? text : header;
    }

    /** Refuses a condition that this request would not evaluate, so that it cannot go through unguarded. */
    static void refuseConditions(Call call, String instead) {
        HeaderMap headers = call.exchange().getRequestHeaders();
        if (headers.contains(Headers.IF_MATCH) || headers.contains(Headers.IF_NONE_MATCH)) {
            throw StoreException.invalid("This request takes neither If-Match nor If-None-Match" + instead);
        }
    }
}
