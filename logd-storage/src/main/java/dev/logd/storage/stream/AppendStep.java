package dev.logd.storage.stream;

import dev.logd.match.Json;
import dev.logd.match.JsonArray;
import dev.logd.match.JsonLiteral;
import dev.logd.match.JsonObject;
import dev.logd.storage.Code;
import dev.logd.storage.Labels;
import dev.logd.storage.StoreException;
import dev.logd.storage.format.Hashes;
import dev.logd.storage.format.StreamPart;
import dev.logd.storage.service.AppendToStream;
import dev.logd.storage.service.Fields;
import dev.logd.storage.service.StreamState;
import dev.logd.storage.write.Draft;
import dev.logd.storage.write.Step;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Appends to a stream, closes it, or both, with its checks in the order that docs/streams.md gives. */
record AppendStep(AppendToStream asked) implements Step {
    @Override
    public void decide(Draft draft) {
        StreamState stream = Lives.require(draft, asked.path());
        if (stream == null) {
            return;
        }
        if (stream.closed()) {
            boolean sameClose = asked.producer() == null
                    ? asked.close() && asked.payload().isEmpty()
                    : asked.producer().id().equals(stream.fields().optionalText("closedBy"))
                            && asked.producer()
                                    .equals(stream.producer(asked.producer().id()));
            if (!sameClose) {
                draft.fail(asked.path(), Code.STREAM_CLOSED, "the stream is closed", null);
            }
            return;
        }
        if (!asked.payload().isEmpty() && asked.contentType() != null && !stream.hasType(asked.contentType())) {
            draft.fail(
                    asked.path(), Code.STREAM_CONFLICT, "the stream's content type is " + stream.contentType(), null);
            return;
        }
        Json content = content(stream);
        if (asked.tails() != null
                && !asked.tails().contains("*")
                && !asked.tails().contains(stream.tail().toString())) {
            draft.fail(
                    asked.path(),
                    Code.PRECONDITION_FAILED,
                    "the tail is now " + stream.tail() + "; read up to it and decide again",
                    null);
            return;
        }
        if (asked.producer() != null
                && !isNext(
                        draft,
                        asked.producer(),
                        stream.producer(asked.producer().id()))) {
            return;
        }
        String lastSeq = stream.fields().optionalText("seq");
        if (asked.seq() != null && lastSeq != null && asked.seq().compareTo(lastSeq) <= 0) {
            draft.fail(asked.path(), Code.STREAM_CONFLICT, "Stream-Seq must sort after " + Json.of(lastSeq), null);
            return;
        }
        Lives.use(
                draft,
                asked.path(),
                new StreamState(settingsAfter(stream.settings()), stream.extent()),
                content,
                asked.close() ? StreamPart.Event.CLOSE : null,
                Labels.NONE,
                0);
    }

    private @Nullable Json content(StreamState stream) {
        if (asked.malformed() != null) {
            throw asked.malformed();
        }
        if (!asked.payload().isEmpty() && asked.contentType() == null) {
            throw StoreException.invalid("An append needs Content-Type: " + stream.contentType());
        }
        Json content = asked.payload().content(stream.hasType(StreamState.JSON));
        if (content == null && !(asked.close() && asked.payload().isEmpty())) {
            throw StoreException.invalid(
                    "There is nothing to append; to close the stream, send Stream-Closed: true and no body");
        }
        return content;
    }

    /** Returns false for a duplicate, and also after failing the draft. */
    private boolean isNext(Draft draft, StreamState.Producer sent, StreamState.@Nullable Producer last) {
        if (last != null && sent.epoch() < last.epoch()) {
            draft.fail(asked.path(), Code.PRODUCER_FENCED, "this producer has moved on to epoch " + last.epoch(), null);
            return false;
        }
        if (last != null && sent.epoch() > last.epoch() && sent.seq() != 0) {
            throw StoreException.invalid("A new Producer-Epoch starts with Producer-Seq 0");
        }
        long expected = last == null || sent.epoch() > last.epoch() ? 0 : last.seq() + 1;
        if (sent.seq() > expected) {
            draft.fail(asked.path(), Code.PRODUCER_GAP, "this producer's next Producer-Seq is " + expected, null);
        }
        return sent.seq() == expected;
    }

    private JsonObject settingsAfter(JsonObject before) {
        JsonObject settings = asked.seq() == null ? before : before.with("seq", Json.of(asked.seq()));
        if (asked.producer() != null) {
            JsonObject producers = settings.get("producers") instanceof JsonObject known ? known : JsonObject.EMPTY;
            settings = settings.with(
                    "producers",
                    producers.with(
                            asked.producer().id(),
                            JsonArray.of(List.of(
                                    Json.of(asked.producer().epoch()),
                                    Json.of(asked.producer().seq())))));
            settings = asked.close()
                    ? settings.with("closedBy", Json.of(asked.producer().id()))
                    : settings;
        }
        return asked.close() ? settings.with("closed", JsonLiteral.TRUE) : settings;
    }

    @Override
    public Json identity() {
        return Fields.of(asked.path())
                .put("content", asked.payload().identity(Hashes::of))
                .put("close", asked.close())
                .build();
    }
}
