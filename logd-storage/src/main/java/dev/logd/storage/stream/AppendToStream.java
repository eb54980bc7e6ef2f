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
import dev.logd.storage.write.Draft;
import dev.logd.storage.write.Step;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Appends to a stream, closes it, or both, with its checks in the order that the contract gives.
 *
 * @param seq a {@code Stream-Seq}, which must be above the stream's last
 * @param tails the offsets of which the tail must be one, {@code *} for any; null for no condition
 * @param malformed a fault in the headers, which counts only if the stream could have taken the append
 */
public record AppendToStream(
        StreamPath path,
        @Nullable String contentType,
        Payload payload,
        boolean close,
        @Nullable String seq,
        StreamState.@Nullable Producer producer,
        @Nullable List<String> tails,
        @Nullable StoreException malformed)
        implements Step {

    @Override
    public void decide(Draft draft) {
        StreamState stream = Lives.require(draft, path);
        if (stream == null) {
            return;
        }
        if (stream.closed()) {
            boolean sameClose = producer == null
                    ? close && payload.isEmpty()
                    : producer.id().equals(stream.fields().optionalText("closedBy"))
                            && producer.equals(stream.producer(producer.id()));
            if (!sameClose) {
                draft.fail(path, Code.STREAM_CLOSED, "the stream is closed", null);
            }
            return;
        }
        if (!payload.isEmpty() && contentType != null && !stream.hasType(contentType)) {
            draft.fail(path, Code.STREAM_CONFLICT, "the stream's content type is " + stream.contentType(), null);
            return;
        }
        Json content = content(stream);
        if (tails != null
                && !tails.contains("*")
                && !tails.contains(stream.tail().toString())) {
            draft.fail(
                    path,
                    Code.PRECONDITION_FAILED,
                    "the tail is now " + stream.tail() + "; read up to it and decide again",
                    null);
            return;
        }
        if (producer != null && !isNext(draft, producer, stream.producer(producer.id()))) {
            return;
        }
        String lastSeq = stream.fields().optionalText("seq");
        if (seq != null && lastSeq != null && seq.compareTo(lastSeq) <= 0) {
            draft.fail(path, Code.STREAM_CONFLICT, "Stream-Seq must sort after " + Json.of(lastSeq), null);
            return;
        }
        Lives.use(
                draft,
                path,
                new StreamState(settingsAfter(stream.settings()), stream.extent()),
                content,
                close ? StreamPart.Event.CLOSE : null,
                Labels.NONE,
                0);
    }

    private @Nullable Json content(StreamState stream) {
        if (malformed != null) {
            throw malformed;
        }
        if (!payload.isEmpty() && contentType == null) {
            throw StoreException.invalid("An append needs Content-Type: " + stream.contentType());
        }
        Json content = payload.content(stream.hasType(StreamState.JSON));
        if (content == null && !(close && payload.isEmpty())) {
            throw StoreException.invalid(
                    "There is nothing to append; to close the stream, send Stream-Closed: true and no body");
        }
        return content;
    }

    /** Returns false for a duplicate, and also after failing the draft. */
    private boolean isNext(Draft draft, StreamState.Producer sent, StreamState.@Nullable Producer last) {
        if (last != null && sent.epoch() < last.epoch()) {
            draft.fail(path, Code.PRODUCER_FENCED, "this producer has moved on to epoch " + last.epoch(), null);
            return false;
        }
        if (last != null && sent.epoch() > last.epoch() && sent.seq() != 0) {
            throw StoreException.invalid("A new Producer-Epoch starts with Producer-Seq 0");
        }
        long expected = last == null || sent.epoch() > last.epoch() ? 0 : last.seq() + 1;
        if (sent.seq() > expected) {
            draft.fail(path, Code.PRODUCER_GAP, "this producer's next Producer-Seq is " + expected, null);
        }
        return sent.seq() == expected;
    }

    private JsonObject settingsAfter(JsonObject before) {
        JsonObject settings = seq == null ? before : before.with("seq", Json.of(seq));
        if (producer != null) {
            JsonObject producers = settings.get("producers") instanceof JsonObject known ? known : JsonObject.EMPTY;
            settings = settings.with(
                    "producers",
                    producers.with(
                            producer.id(), JsonArray.of(List.of(Json.of(producer.epoch()), Json.of(producer.seq())))));
            settings = close ? settings.with("closedBy", Json.of(producer.id())) : settings;
        }
        return close ? settings.with("closed", JsonLiteral.TRUE) : settings;
    }

    @Override
    public Json identity() {
        return Fields.of(path)
                .put("content", payload.identity())
                .put("close", close)
                .build();
    }
}
