package dev.logd.storage.service;

import static java.util.Objects.requireNonNull;

import dev.logd.match.Json;
import dev.logd.match.JsonArray;
import dev.logd.match.JsonLiteral;
import dev.logd.match.JsonObject;
import dev.logd.match.JsonPatch;
import dev.logd.match.Patch;
import dev.logd.match.Pattern;
import dev.logd.storage.Action;
import dev.logd.storage.StoreException;
import dev.logd.storage.Target;
import dev.logd.storage.Write;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A write as JSON: the one shape of PATCH bodies, commits and {@code .pending} files. */
public final class WriteJson {
    private static final List<String> ACTIONS = List.of("patch", "jsonPatch", "put", "delete", "append");

    public static final List<String> KEYS = Stream.concat(
                    ACTIONS.stream(), Stream.of("path", "stream", "match", "ifSeq", "ifHash", "type", "tags", "id"))
            .toList();

    private WriteJson() {}

    public static Write parse(@Nullable Json json) {
        Fields fields = new Fields(json, "A write").only(KEYS);
        return parse(fields, fields.target());
    }

    /** Reads a write whose keys have been checked and whose target is known. */
    public static Write parse(Fields fields, Target target) {
        Write write = Write.of(target, action(fields));
        Json match = fields.get("match");
        if (match != null && match != JsonLiteral.NULL) {
            write = write.ifMatches(Pattern.of(match));
        }
        if (fields.has("ifSeq")) {
            write = write.ifSeq(fields.count("ifSeq"));
        }
        if (fields.has("ifHash")) {
            write = write.ifHash(fields.text("ifHash"));
        }
        return write.withLabels(fields.labels());
    }

    private static Action action(Fields fields) {
        String given = null;
        for (String name : ACTIONS) {
            if (fields.has(name) && given != null) {
                throw StoreException.invalid("A write has one action, but got \"" + given + "\" and \"" + name + "\"");
            }
            given = fields.has(name) ? name : given;
        }
        if (given == null) {
            return new Action.Check();
        }
        Json value = requireNonNull(fields.get(given));
        return switch (given) {
            case "patch" -> new Action.Merge(Patch.of(value));
            case "jsonPatch" -> new Action.Edit(JsonPatch.of(value));
            case "put" -> new Action.Put(value);
            case "append" -> new Action.Append(value);
            default -> {
                if (value != JsonLiteral.TRUE) {
                    throw StoreException.invalid("\"delete\" is true, or left out");
                }
                yield new Action.Delete();
            }
        };
    }

    public static JsonObject toJson(Write write) {
        JsonObject.Builder fields = actionOf(write)
                .put("match", write.match() == null ? null : write.match().toJson())
                .put("ifSeq", write.expectedSeq() == null ? null : Json.of(write.expectedSeq()))
                .put("ifHash", write.expectedHash());
        return Fields.withLabels(fields, write.labels()).build();
    }

    /** What two copies of a write have in common: not the conditions, nor the order of the tags. */
    public static JsonObject identityOf(Write write) {
        List<String> tags = write.labels().tags();
        Json sorted = tags.size() < 2
                ? null
                : JsonArray.ofStrings(tags.stream().sorted().toList());
        return Fields.withLabels(actionOf(write), write.labels())
                .put("tags", sorted)
                .build();
    }

    private static JsonObject.Builder actionOf(Write write) {
        Action action = write.action();
        return Fields.of(write.target())
                .put(
                        "patch",
                        action instanceof Action.Merge merge ? merge.patch().toJson() : null)
                .put(
                        "jsonPatch",
                        action instanceof Action.Edit edit ? edit.operations().toJson() : null)
                .put("put", action instanceof Action.Put put ? put.value() : null)
                .put("delete", action instanceof Action.Delete ? JsonLiteral.TRUE : null)
                .put("append", action instanceof Action.Append append ? append.message() : null);
    }
}
