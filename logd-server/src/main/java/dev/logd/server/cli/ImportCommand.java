package dev.logd.server.cli;

import static java.util.Objects.requireNonNull;

import dev.logd.client.Logd;
import dev.logd.client.LogdException;
import dev.logd.match.Json;
import dev.logd.match.JsonArray;
import dev.logd.match.JsonNumber;
import dev.logd.match.JsonObject;
import dev.logd.match.JsonString;
import dev.logd.server.admin.ClientCommand;
import dev.logd.storage.DocPath;
import dev.logd.storage.StoreException;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "import",
        description =
                "Store the records of JSON Lines, a JSON array or YAML, in batches. Existing documents are replaced.",
        footer = {
            "",
            "Without --prefix and --key, it takes what export prints.",
            "",
            "Examples:",
            "  logd import --prefix /users/ --key id users.jsonl",
            "  logd import --prefix /languages/ --key alpha_3 --from 639-3 iso_639-3.json",
            "  logd export /users/ | logd import --url http://other:7437 -"
        })
public final class ImportCommand extends ClientCommand implements Callable<Integer> {
    @Parameters(paramLabel = "FILE", description = "The records; - for standard input.")
    String file = "";

    @Option(names = "--prefix", paramLabel = "PREFIX", description = "Where the documents go, such as /users/.")
    @Nullable
    String prefix;

    @Option(names = "--key", paramLabel = "FIELD", description = "The field whose value ends each path.")
    @Nullable
    String key;

    @Option(names = "--from", paramLabel = "FIELD", description = "The records are a list in this field of the file.")
    @Nullable
    String from;

    @Option(names = "--batch", paramLabel = "N", description = "The most records in one commit (1000).")
    int batch = 1000;

    @Mixin
    ValueOptions values = new ValueOptions();

    private final Map<String, Long> lineOfPath = new HashMap<>();
    private long lastLine;

    @Override
    public Integer call() {
        if ((prefix == null) != (key == null)) {
            throw CommandFailure.usage("--prefix and --key go together; what export prints needs neither");
        }
        if (batch < 1 || (prefix != null && !prefix.startsWith("/"))) {
            throw CommandFailure.usage(batch < 1 ? "--batch is at least 1" : "--prefix must start with /");
        }
        Logd logd = client();
        try (TextInput source = values.open(file)) {
            ImportBatches batches = new ImportBatches(logd, source, batch);
            try {
                Row.readAll(source, values.formatOf(source), from, row -> add(row, source, batches));
                batches.flush();
            } catch (CommandFailure | LogdException failure) {
                batches.clearProgress();
                Terminal.complain(String.valueOf(failure.getMessage()));
                Terminal.note(batches.summaryAfterFailure());
                return Failures.FAILED;
            }
            batches.clearProgress();
            try (Terminal out = new Terminal()) {
                out.line(batches.summary());
            }
            return 0;
        }
    }

    private void add(Row row, TextInput source, ImportBatches batches) {
        // A whole array may be on one line.
        String which = row.line() == lastLine ? "record " + (lineOfPath.size() + 1) + ": " : "";
        lastLine = row.line();
        String path;
        Json doc;
        try {
            if (!(row.value() instanceof JsonObject record)) {
                throw new CommandFailure("a record must be an object");
            }
            path = new DocPath(
                            prefix == null || key == null
                                    ? exportedPath(record)
                                    : ListingOptions.asPrefix(prefix) + keyOf(record, key))
                    .value();
            doc = key == null ? requireNonNull(record.get("doc")) : record;
        } catch (CommandFailure | StoreException bad) {
            throw source.fault(row.line(), which + bad.getMessage());
        }
        Long earlier = lineOfPath.putIfAbsent(path, row.line());
        if (earlier != null) {
            throw source.fault(row.line(), which + path + " is repeated; it is on line " + earlier + " too");
        }
        batches.add(path, doc, row.line());
    }

    private static String exportedPath(JsonObject record) {
        if (record.get("path") instanceof JsonString path
                && record.get("doc") != null
                && Set.of("path", "doc", "seq").containsAll(record.names())) {
            return path.value();
        }
        throw new CommandFailure(
                "the record is not the {\"path\",\"doc\"} that export prints; give --prefix and --key");
    }

    private String keyOf(JsonObject record, String field) {
        Json value = record.get(field);
        if (value instanceof JsonString text) {
            return text.value();
        }
        if (value instanceof JsonNumber) {
            return value.toString();
        }
        if (value != null) {
            throw new CommandFailure("the key " + Json.of(field) + " must be a string or a number");
        }
        String hint = record.names().stream()
                .filter(name -> from == null && lineOfPath.isEmpty())
                .filter(name -> record.get(name) instanceof JsonArray list
                        && list.size() > 0
                        && list.get(0) instanceof JsonObject inner
                        && inner.get(field) != null)
                .map(name -> ". If the records are in " + Json.of(name) + ", add --from " + name)
                .findFirst()
                .orElse("");
        throw new CommandFailure("the record has no field " + Json.of(field) + hint);
    }
}
