package dev.logd.server.http;

import dev.logd.match.Json;
import dev.logd.storage.At;
import dev.logd.storage.StoreException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A request's query parameters. */
public final class Params {
    private static final Params NONE = new Params(Map.of());

    private final Map<String, List<String>> values;

    private Params(Map<String, List<String>> values) {
        this.values = values;
    }

    static Params parse(String query) {
        if (query.isEmpty()) {
            return NONE;
        }
        Map<String, List<String>> values = new LinkedHashMap<>();
        for (String pair : query.split("&", -1)) {
            int equals = pair.indexOf('=');
            if (!pair.isEmpty()) {
                values.computeIfAbsent(
                                Urls.decodeQuery(equals < 0 ? pair : pair.substring(0, equals)),
                                name -> new ArrayList<>())
                        .add(equals < 0 ? "" : Urls.decodeQuery(pair.substring(equals + 1)));
            }
        }
        return new Params(values);
    }

    /** Refuses any other parameter, so that a typo never turns a staged write into a committed one. */
    public Params only(String... known) {
        for (String name : values.keySet()) {
            if (!Arrays.asList(known).contains(name)) {
                throw StoreException.invalid("Unknown query parameter " + Json.of(name) + "; this request takes "
                        + (known.length == 0 ? "none" : String.join(", ", known)));
            }
        }
        return this;
    }

    public boolean has(String name) {
        return values.containsKey(name);
    }

    public List<String> all(String name) {
        return values.getOrDefault(name, List.of());
    }

    public @Nullable String text(String name) {
        List<String> given = all(name);
        if (given.size() > 1) {
            throw StoreException.invalid("The query parameter \"" + name + "\" is given more than once");
        }
        return given.isEmpty() ? null : given.get(0);
    }

    public <T> @Nullable T parsed(String name, Function<String, T> parser) {
        String text = text(name);
        return text == null ? null : parser.apply(text);
    }

    public long count(String name, long ifAbsent) {
        String text = text(name);
        return text == null ? ifAbsent : count(name, text);
    }

    public static long count(String name, String text) {
        if (!text.matches("\\d{1,18}")) {
            throw StoreException.invalid("\"" + name + "\" must be a whole number, at least 0");
        }
        return Long.parseLong(text);
    }

    public int limit() {
        return (int) Math.min(Integer.MAX_VALUE, count("limit", 100));
    }

    /** Whether a parameter is given, with the last of the values that it may have. */
    public boolean choice(String name, String... allowed) {
        String text = text(name);
        if (text != null && !Arrays.asList(allowed).contains(text)) {
            throw StoreException.invalid("\"" + name + "\" must be " + String.join(" or ", allowed));
        }
        return allowed[allowed.length - 1].equals(text);
    }

    /** Whether a node's own copy will do, however old it is. */
    public boolean isStale() {
        return choice("stale", "false", "true");
    }

    /** A commit count or a time; now, if it is not given. */
    public At position(String name) {
        String text = text(name);
        if (text == null) {
            return At.NOW;
        }
        if (text.matches("\\d{1,18}")) {
            return new At.Commit(Long.parseLong(text));
        }
        // The plus of an offset arrives as a space unless it was encoded.
        Instant time = timeOf(text.replace(' ', '+'));
        if (time == null) {
            throw StoreException.invalid(
                    "\"" + name + "\" must be a commit count, or an RFC 3339 time such as 2026-01-05T10:00:00Z");
        }
        return new At.Time(time);
    }

    /** Returns null unless the text is an RFC 3339 time. */
    public static @Nullable Instant timeOf(String text) {
        try {
            return text.matches("\\d{4}-.*") ? OffsetDateTime.parse(text).toInstant() : null;
        } catch (DateTimeParseException malformed) {
            return null;
        }
    }
}
