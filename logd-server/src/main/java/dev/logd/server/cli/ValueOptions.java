package dev.logd.server.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.logd.client.Pattern;
import dev.logd.match.Documents;
import dev.logd.match.Json;
import java.io.File;
import java.nio.charset.Charset;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Option;

/** Reads the values that a user gives: JSON or YAML, inline, as {@code @file}, or as {@code -} for standard input. */
final class ValueOptions {
    @Option(
            names = "--format",
            paramLabel = "json|yaml",
            description = "How input is written (by the file's name, or else by its look).")
    @Nullable
    Notation format;

    @Option(
            names = "--encoding",
            paramLabel = "NAME",
            converter = Encoding.class,
            description = "The encoding of input without a byte-order mark (UTF-8).")
    Charset encoding = UTF_8;

    static final class Encoding implements CommandLine.ITypeConverter<Charset> {
        @Override
        public Charset convert(String name) {
            try {
                return Charset.forName(name);
            } catch (IllegalArgumentException unknown) {
                throw new CommandLine.TypeConversionException(name + " is unknown; try one such as windows-1252");
            }
        }
    }

    /** {@code label} names an inline value in messages. */
    Json read(String argument, Documents.Role role, String label) {
        if (argument.equals("-") || argument.startsWith("@")) {
            return readFile(argument, role);
        }
        Json value;
        try {
            value = parse(argument, format, role, label);
        } catch (CommandFailure malformed) {
            throw CommandFailure.usage(malformed.getMessage());
        }
        if (value.equals(Json.of(argument)) && Notation.of(argument) != null && new File(argument).isFile()) {
            throw CommandFailure.usage(
                    "Write @" + argument + " for the file's content, or '\"" + argument + "\"' for its name");
        }
        return value;
    }

    Json readFile(String file, Documents.Role role) {
        try (TextInput source = open(file)) {
            return parse(source.readAll(), formatOf(source), role, source.name());
        }
    }

    Pattern pattern(String argument) {
        return Pattern.parse(read(argument, Documents.Role.PATTERN, "--match").toString());
    }

    TextInput open(String file) {
        return TextInput.open(file.startsWith("@") ? file.substring(1) : file, encoding);
    }

    @Nullable
    Notation formatOf(TextInput source) {
        return format != null ? format : Notation.of(source.name());
    }

    private static Json parse(String text, @Nullable Notation known, Documents.Role role, String name) {
        try {
            return (known == null ? Notation.JSON : known).parse(text, role, name, 1, 1);
        } catch (CommandFailure notJson) {
            if (known != null) {
                throw notJson;
            }
            // YAML would take most broken JSON, and store a misspelt true as a string.
            if (text.matches("(?s)\\s*[\\[{][\\s\\[{]*[\"\u201c].*")) {
                throw new CommandFailure(notJson.getMessage() + ". If it is YAML, add --format yaml");
            }
            return Notation.YAML.parse(text, role, name, 1, 1);
        }
    }
}
