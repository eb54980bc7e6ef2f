package dev.logd.match;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Turns the JSON of a pattern into checks. */
final class PatternCompiler {
    /** The operators whose operand is not a pattern. */
    static final List<String> LITERAL_OPERATORS = List.of(
            "$eq", "$ne", "$in", "$gt", "$gte", "$lt", "$lte", "$exists", "$type", "$glob", "$regex", "$jsonpath");

    static final List<String> OPERATORS = Stream.concat(
                    LITERAL_OPERATORS.stream(),
                    Stream.of("$size", "$keys", "$every", "$some", "$subtree", "$and", "$or", "$not"))
            .toList();

    private final Compilation compilation;

    PatternCompiler(Compilation compilation) {
        this.compilation = compilation;
    }

    Check compile(Json pattern, Pointer where) {
        compilation.countNode();
        if (pattern instanceof JsonArray array) {
            return new Check.Elements(array, compileEach(array, where));
        }
        if (!(pattern instanceof JsonObject object)) {
            return new Check.Scalar(pattern);
        }
        if (object.size() == 0) {
            return new Check.ObjectOrAbsent(object);
        }
        List<Check> members = new ArrayList<>(object.size());
        for (int i = 0; i < object.size(); i++) {
            String key = object.name(i);
            Json value = object.value(i);
            if (Compilation.isOperator(key)) {
                compilation.countNode();
                members.add(operator(object.size() == 1 ? object : JsonObject.of(key, value), where));
            } else {
                members.add(new Check.Field(object, Compilation.fieldName(key), compile(value, where.child(key))));
            }
        }
        return members.size() == 1 ? members.get(0) : new Check.All(members);
    }

    private List<Check> compileEach(JsonArray patterns, Pointer where) {
        List<Check> checks = new ArrayList<>(patterns.size());
        for (int i = 0; i < patterns.size(); i++) {
            checks.add(compile(patterns.get(i), where.child(i)));
        }
        return checks;
    }

    /** The source is an object of one operator. */
    private Check operator(JsonObject source, Pointer where) {
        String name = source.name(0);
        Json operand = source.value(0);
        Pointer inside = where.child(name);
        return switch (name) {
            case "$eq" -> new Check.In(source, List.of(operand));
            case "$ne" -> new Check.Not(source, new Check.In(source, List.of(operand)));
            case "$in" ->
                new Check.In(source, list(source, "a list of values", where).elements());
            case "$gt" -> ordered(source, sign -> sign > 0, where);
            case "$gte" -> ordered(source, sign -> sign >= 0, where);
            case "$lt" -> ordered(source, sign -> sign < 0, where);
            case "$lte" -> ordered(source, sign -> sign <= 0, where);
            case "$exists" -> exists(source, where);
            case "$type" -> type(source, where);
            case "$glob" -> new Check.FitsGlob(source, new Glob(string(source, where)));
            case "$regex" -> regex(source, where);
            case "$jsonpath" -> jsonPath(source, where);
            case "$size" -> new Check.Size(source, compile(operand, inside));
            case "$keys" -> new Check.Names(source, compile(operand, inside));
            case "$every" -> new Check.Every(source, compile(operand, inside));
            case "$some" -> new Check.Some(source, compile(operand, inside));
            case "$subtree" -> new Check.Subtree(source, compile(operand, inside));
            case "$and" -> new Check.All(compileEach(list(source, "a list of patterns", where), inside));
            case "$or" -> new Check.Any(source, compileEach(list(source, "a list of patterns", where), inside));
            case "$not" -> new Check.Not(source, compile(operand, inside));
            default -> throw compilation.unknownOperator(where, name, OPERATORS);
        };
    }

    private Check ordered(JsonObject source, IntPredicate accepts, Pointer where) {
        if (source.value(0) instanceof JsonNumber || source.value(0) instanceof JsonString) {
            return new Check.Ordered(source, source.value(0), accepts);
        }
        throw wrongOperand(source, "a number or a string", where);
    }

    private Check exists(JsonObject source, Pointer where) {
        if (source.value(0) == JsonLiteral.TRUE || source.value(0) == JsonLiteral.FALSE) {
            return new Check.Exists(source, source.value(0) == JsonLiteral.TRUE);
        }
        throw wrongOperand(source, "true or false", where);
    }

    private Check type(JsonObject source, Pointer where) {
        JsonType type = source.value(0) instanceof JsonString name ? JsonType.named(name.value()) : null;
        if (type == null) {
            throw wrongOperand(
                    source,
                    "\"null\", \"boolean\", \"number\", \"integer\", \"string\", \"array\" or \"object\"",
                    where);
        }
        return new Check.OfType(source, type);
    }

    private Check regex(JsonObject source, Pointer where) {
        String expression = string(source, where);
        compilation.countRegex(located(() -> RegexCost.of(expression), where), where);
        return new Check.FitsRegex(source, located(() -> Regex.compile(expression), where));
    }

    private Check jsonPath(JsonObject source, Pointer where) {
        String path = string(source, where);
        compilation.countNodes(Math.min(path.length(), PathText.MAX_LENGTH));
        return new Check.Selects(source, located(() -> Selector.parse(path), where));
    }

    private <T> T located(Supplier<T> step, Pointer where) {
        try {
            return step.get();
        } catch (ValueException e) {
            throw compilation.invalid(where, String.valueOf(e.getMessage()));
        }
    }

    private String string(JsonObject source, Pointer where) {
        if (source.value(0) instanceof JsonString string) {
            return string.value();
        }
        throw wrongOperand(source, "a string", where);
    }

    private JsonArray list(JsonObject source, String wanted, Pointer where) {
        if (source.value(0) instanceof JsonArray array) {
            return array;
        }
        throw wrongOperand(source, wanted, where);
    }

    private ValueException wrongOperand(JsonObject source, String wanted, Pointer where) {
        return compilation.wrongOperand(where, source.name(0), wanted, source.value(0));
    }
}
