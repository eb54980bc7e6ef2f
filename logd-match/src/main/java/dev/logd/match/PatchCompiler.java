package dev.logd.match;

import dev.logd.match.ValueException.Kind;
import java.util.ArrayList;
import java.util.List;

/** Turns the JSON of a patch into changes. */
final class PatchCompiler {
    static final List<String> OPERATORS = List.of("$set", "$inc", "$push", "$pull", "$update");

    private final Compilation compilation = new Compilation(Kind.INVALID_PATCH);
    private boolean sawPattern;

    boolean sawPattern() {
        return sawPattern;
    }

    Change compile(Json patch, Pointer where) {
        compilation.countNode();
        if (patch == JsonLiteral.NULL) {
            throw compilation.invalid(
                    where,
                    "null removes only a field; use {\"$set\": null} to store null, or delete or $pull to remove");
        }
        if (!(patch instanceof JsonObject object)) {
            return new Change.Replace(patch);
        }
        List<Change.Field> fields = new ArrayList<>(object.size());
        for (int i = 0; i < object.size(); i++) {
            String key = object.name(i);
            if (Compilation.isOperator(key)) {
                return operator(object, key, object.value(i), where);
            }
            Change change = object.value(i) == JsonLiteral.NULL ? null : compile(object.value(i), where.child(key));
            fields.add(new Change.Field(Compilation.fieldName(key), change));
        }
        return new Change.Merge(fields);
    }

    private Change operator(JsonObject object, String name, Json operand, Pointer where) {
        if (object.size() > 1 && OPERATORS.contains(name)) {
            throw compilation.invalid(
                    where,
                    name + " must be the only key of its object, as in {\"qty\": {\"" + name + "\": ...}}; write $"
                            + name + " for a field of that name");
        }
        return switch (name) {
            case "$set" -> new Change.Replace(operand);
            case "$inc" -> {
                if (operand instanceof JsonNumber amount) {
                    yield new Change.Increment(amount);
                }
                throw compilation.wrongOperand(where, name, "a number, as in {\"qty\": {\"$inc\": 1}}", operand);
            }
            case "$push" -> {
                if (operand instanceof JsonArray elements) {
                    yield new Change.Push(elements);
                }
                throw compilation.wrongOperand(
                        where, name, "a list of the values to add, as in {\"tags\": {\"$push\": [\"a\"]}}", operand);
            }
            case "$pull" -> new Change.Pull(pattern(operand, where.child(name)));
            case "$update" -> update(operand, where);
            default -> throw compilation.unknownOperator(where, name, OPERATORS);
        };
    }

    private Change update(Json operand, Pointer where) {
        if (operand instanceof JsonObject object && object.size() == 2) {
            Json selection = object.get("where");
            Json patch = object.get("patch");
            if (selection != null && patch != null) {
                Pointer inside = where.child("$update");
                return new Change.Update(
                        selection, pattern(selection, inside.child("where")), compile(patch, inside.child("patch")));
            }
        }
        throw compilation.wrongOperand(where, "$update", "exactly {\"where\": pattern, \"patch\": patch}", operand);
    }

    private Check pattern(Json source, Pointer where) {
        sawPattern = true;
        return new PatternCompiler(compilation).compile(source, where);
    }
}
