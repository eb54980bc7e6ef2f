package dev.logd.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLEncoder;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * An HTTP request to any node. Each one is safe to send twice.
 *
 * @param target the encoded path and query
 * @param writes whether a lost answer leaves the caller in doubt
 * @param patience how long the daemon was asked to wait before it answers
 */
record ApiRequest(
        String method,
        String target,
        Map<String, String> headers,
        @Nullable String body,
        boolean writes,
        Duration patience) {

    /** Proxies commonly take a request line of 8 KiB. This leaves room for the parameters that are added later. */
    private static final int MAX_SELECTION_LENGTH = 7000;

    static ApiRequest of(String method, String target) {
        return new ApiRequest(method, target, Map.of(), null, false, Duration.ZERO);
    }

    /** A write under a fresh key, by which the daemon knows its retries. */
    static ApiRequest write(String method, String target, @Nullable String body) {
        Map<String, String> key = Map.of("Idempotency-Key", UUID.randomUUID().toString());
        return new ApiRequest(method, target, key, body, true, Duration.ZERO);
    }

    /** A read of the log, by URL if the query is short. Other parameters can be added to either form. */
    static ApiRequest log(@Nullable Query query) {
        ApiRequest get = of("GET", "/v1/log").param("query", query);
        return get.isShort() ? get : post("/v1/log", RawFields.NONE.with("query", String.valueOf(query)));
    }

    /** A page of a listing, by URL if that is short. */
    static ApiRequest listing(String prefix, @Nullable Pattern match, @Nullable String after) {
        ApiRequest get =
                of("GET", under("/v1/docs", prefix)).param("match", match).param("after", after);
        if (get.isShort()) {
            return get;
        }
        RawFields body = RawFields.NONE.withString("prefix", prefix).with("match", String.valueOf(match));
        return post("/v1/find", body).param("after", after);
    }

    private static ApiRequest post(String route, RawFields params) {
        return new ApiRequest("POST", route, Map.of(), params.toString(), false, Duration.ZERO);
    }

    private boolean isShort() {
        return target.length() <= MAX_SELECTION_LENGTH;
    }

    /** The URL path of a document, prefix or stream. */
    static String under(String route, String path) {
        // The daemon judges paths, but these two faults would not survive the trip.
        if (!path.startsWith("/")) {
            throw badPath(path, "must start with /");
        }
        if (!Surrogates.isAbsentFrom(path)) {
            throw badPath(path, "must be valid Unicode");
        }
        return route + encode(path).replace("%2F", "/");
    }

    static String document(String path) {
        if (path.endsWith("/")) {
            throw badPath(path, "ends in /, so it is a prefix and not a document");
        }
        return under("/v1/docs", path);
    }

    static LogdException badPath(String path, String why) {
        return new LogdException("invalid_path", "The path " + JsonText.quote(path) + " " + why, null);
    }

    static String encode(String text) {
        return URLEncoder.encode(text, UTF_8).replace("+", "%20");
    }

    /** Leaves a null value out. */
    ApiRequest param(String name, @Nullable Object value) {
        if (value == null) {
            return this;
        }
        String param = name + "=" + encode(Surrogates.escape(value.toString()));
        return new ApiRequest(
                method, target + (target.contains("?") ? "&" : "?") + param, headers, body, writes, patience);
    }

    ApiRequest header(String name, String value) {
        Map<String, String> more = new HashMap<>(headers);
        more.put(name, value);
        return new ApiRequest(method, target, more, body, writes, patience);
    }

    ApiRequest waiting(Duration time) {
        return new ApiRequest(method, target, headers, body, writes, time).param("wait", time.toSeconds());
    }
}
