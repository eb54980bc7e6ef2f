package dev.logd.storage.stream;

import dev.logd.match.Json;
import dev.logd.match.JsonArray;
import dev.logd.match.JsonLiteral;
import dev.logd.match.JsonObject;
import dev.logd.storage.Code;
import dev.logd.storage.Labels;
import dev.logd.storage.StoreException;
import dev.logd.storage.StreamPath;
import dev.logd.storage.format.Fields;
import dev.logd.storage.format.StreamPart;
import dev.logd.storage.state.View;
import dev.logd.storage.write.Draft;
import dev.logd.storage.write.Step;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Makes a stream or a fork, or finds that just such a one is there. */
public record CreateStream(
        StreamPath path,
        @Nullable String contentType,
        @Nullable Long ttlSeconds,
        @Nullable Instant expiresAt,
        boolean closed,
        @Nullable Fork fork,
        Payload payload)
        implements Step {

    private static final int MAX_FORK_DEPTH = 100;
    private static final long MAX_TTL_SECONDS = 1L << 40;

    /** Where to diverge: at an offset (the tail, for null), and then so far into the append that follows it. */
    public record Fork(StreamPath source, @Nullable Offset offset, long subOffset) {
        String describe() {
            return offset + "+" + subOffset;
        }
    }

    public CreateStream {
        if (ttlSeconds != null && expiresAt != null) {
            throw StoreException.invalid("Give Stream-TTL or Stream-Expires-At, not both");
        }
        if (ttlSeconds != null && ttlSeconds > MAX_TTL_SECONDS) {
            throw StoreException.invalid("Stream-TTL is at most " + MAX_TTL_SECONDS + " seconds");
        }
        if (fork != null && fork.subOffset() > 0 && fork.offset() == null) {
            throw StoreException.invalid("Stream-Fork-Sub-Offset needs Stream-Fork-Offset");
        }
    }

    @Override
    public void decide(Draft draft) throws IOException {
        StreamState existing = Lives.find(draft, path);
        if (existing != null) {
            if (existing.gone()) {
                draft.fail(
                        path,
                        Code.STREAM_CONFLICT,
                        "the stream was deleted, and its path is taken while it has forks",
                        null);
            } else if (!isAsAsked(existing)) {
                draft.fail(path, Code.STREAM_CONFLICT, "a stream with other settings is there", null);
            }
            return;
        }
        StreamState stream =
                fork == null ? Lives.fresh(draft, path, settings(null).build(), 0, 0) : forked(draft, fork);
        if (stream != null) {
            Lives.use(
                    draft,
                    path,
                    stream,
                    payload.content(stream.hasType(StreamState.JSON)),
                    closed ? StreamPart.Event.CLOSE : null,
                    Labels.NONE,
                    0);
        }
    }

    private JsonObject.Builder settings(@Nullable StreamState source) {
        boolean inheritsExpiry = ttlSeconds == null && expiresAt == null;
        Long ttl = source != null && inheritsExpiry ? source.ttlSeconds() : ttlSeconds;
        Instant deadline = source != null && inheritsExpiry ? source.expiresAt() : expiresAt;
        return JsonObject.builder()
                .put(
                        "contentType",
                        source != null
                                ? source.contentType()
                                : contentType != null ? contentType : "application/octet-stream")
                .put("ttl", ttl == null ? null : Json.of(ttl))
                .put("expiresAt", deadline == null ? null : deadline.toString())
                .put("closed", closed ? JsonLiteral.TRUE : null);
    }

    private boolean isAsAsked(StreamState stream) {
        List<StreamState.Segment> inherited = stream.inherited();
        boolean sameOrigin = fork == null
                ? inherited.isEmpty()
                : !inherited.isEmpty()
                        && inherited.get(inherited.size() - 1).stream().equals(fork.source())
                        && fork.describe().equals(stream.fields().text("forkedAt"));
        boolean sameType = contentType != null
                ? stream.hasType(contentType)
                : fork != null || stream.hasType("application/octet-stream");
        boolean sameExpiry = (fork != null && ttlSeconds == null && expiresAt == null)
                || (Objects.equals(ttlSeconds, stream.ttlSeconds()) && Objects.equals(expiresAt, stream.expiresAt()));
        return sameOrigin && sameType && sameExpiry && closed == stream.closed();
    }

    private @Nullable StreamState forked(Draft draft, Fork from) throws IOException {
        StreamState source = Lives.find(draft, from.source());
        if (source == null) {
            draft.fail(from.source(), Code.NOT_FOUND, "there is no such stream to fork", null);
            return null;
        }
        if (source.gone() || (contentType != null && !source.hasType(contentType))) {
            draft.fail(
                    from.source(),
                    Code.STREAM_CONFLICT,
                    source.gone() ? "the stream was deleted" : "its forks are " + source.contentType(),
                    null);
            return null;
        }
        long at = divergence(draft, from, source);
        List<Json> inherits = new ArrayList<>();
        for (StreamState.Segment segment : source.segments(from.source())) {
            inherits.add(
                    new StreamState.Segment(segment.stream(), segment.epoch(), Math.min(at, segment.end())).toJson());
        }
        if (inherits.size() > MAX_FORK_DEPTH) {
            throw StoreException.invalid("Forks of forks go at most " + MAX_FORK_DEPTH + " deep");
        }
        Lives.countFork(draft, from.source(), 1);
        JsonObject settings = settings(source)
                .put("inherits", JsonArray.of(inherits))
                .put("forkedAt", from.describe())
                .put("reborn", draft.extent(path) != null ? JsonLiteral.TRUE : null)
                .build();
        return Lives.fresh(draft, path, settings, source.extent().epoch(), at);
    }

    private static long divergence(Draft draft, Fork from, StreamState source) throws IOException {
        Offset offset = from.offset() == null ? source.tail() : from.offset();
        if (!source.owns(offset) || offset.position() > source.extent().end()) {
            throw StoreException.invalid("Stream-Fork-Offset is not an offset of " + from.source());
        }
        if (from.subOffset() > 0) {
            try (View view = draft.view()) {
                long room = Chunk.read(view, from.source(), source, offset.position(), 1)
                                .next()
                                .position()
                        - offset.position();
                if (from.subOffset() > room) {
                    throw StoreException.invalid("Stream-Fork-Sub-Offset is at most " + room + " at this offset");
                }
            }
        }
        return offset.position() + from.subOffset();
    }

    @Override
    public Json identity() {
        return Fields.of(path)
                .put("create", payload.identity())
                .put("settings", settings(null).build())
                .put("fork", fork == null ? null : fork.source().value() + " " + fork.describe())
                .build();
    }
}
