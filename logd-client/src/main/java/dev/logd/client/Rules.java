package dev.logd.client;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;

/** The indexes, pattern and schema of one prefix, as they were put. */
public final class Rules {
    private final String prefix;
    private final String text;
    private final @Nullable String etag;

    private Rules(String prefix, String text, @Nullable String etag) {
        this.prefix = prefix;
        this.text = text;
        this.etag = etag;
    }

    static Rules read(String prefix, ApiResponse answer) {
        return new Rules(prefix, answer.orThrow().body().strip(), answer.required("ETag"));
    }

    static Rules listed(String json) {
        RawFields row = RawFields.of(json);
        return new Rules(row.string("prefix"), row.without("prefix").toString(), null);
    }

    public String prefix() {
        return prefix;
    }

    /** For {@link Logd#putRules(String, Object, String)}. The list of all rules does not give it. */
    public Optional<String> etag() {
        return Optional.ofNullable(etag);
    }

    /** The JSON, with the keys {@code indexes}, {@code match} and {@code schema} as far as they were given. */
    public String text() {
        return text;
    }

    /** A new tree, with exact decimals. */
    public JsonNode json() {
        return JacksonBinding.tree(text);
    }

    @Override
    public String toString() {
        return prefix + ": " + text;
    }

    /** How far the daemon has come with new rules. {@code toString} gives the daemon's JSON. */
    public static final class Build extends JsonBacked {

        Build(String json) {
            super(RawFields.of(json));
        }

        public String prefix() {
            return members.string("prefix");
        }

        /** Such as {@code reading}, {@code sorting} or {@code checking}. */
        public String phase() {
            return members.string("phase");
        }

        /** How many documents were read so far. */
        public long documents() {
            return members.count("documents");
        }
    }
}
