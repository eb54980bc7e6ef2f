package dev.logd.server.cli.importer;

import dev.logd.client.Document;
import dev.logd.client.Logd;
import dev.logd.client.LogdException;
import dev.logd.server.admin.ClientCommand;
import dev.logd.server.cli.input.Arguments;
import dev.logd.server.cli.input.RecordFormat;
import dev.logd.server.cli.input.TextInput;
import dev.logd.server.cli.output.CommandFailure;
import dev.logd.server.cli.output.Failures;
import dev.logd.server.cli.output.Terminal;
import dev.logd.server.cli.output.Warnings;
import dev.logd.storage.StoreException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "import",
        description = "Store the records of JSON, JSON Lines, YAML, CSV or TSV, in batches.",
        footer = {
            "",
            "A FIELD is a name or a JSON Pointer. Without --prefix, it takes what export prints.",
            "",
            "Examples:",
            "  logd import --prefix /users/ --key id users.jsonl",
            "  logd import --prefix /items/ --key sku --numbers price,stock items.csv",
            "  logd import --prefix /settings/ --filename --prune settings/",
            "  logd import --prefix /languages/ --key alpha_3 --from 639-3 iso_639-3.json",
            "  logd export /users/ | logd import --url http://other:7437 -"
        })
public final class ImportCommand extends ClientCommand implements Callable<Integer> {
    @Parameters(
            paramLabel = "FILE",
            arity = "1..*",
            description = "Files, which may be gzipped, or folders; - for standard input.")
    List<String> arguments = new ArrayList<>();

    @Mixin
    PlacementOptions placement = new PlacementOptions();

    @Mixin
    RecordOptions records = new RecordOptions();

    @Mixin
    WriteOptions writing = new WriteOptions();

    private final Map<String, Placed.Origin> originOfPath = new HashMap<>();
    private Placed.@Nullable Origin lastOrigin;
    private @Nullable String fileWithoutRecords;

    @Override
    public Integer call() throws IOException {
        check();
        Warnings warnings = new Warnings();
        Logd logd = client();
        // One file is written whole, so that each of its documents gets a new seq and reaches the watchers.
        boolean skipsUnchanged =
                writing.prunes || writing.isDryRun || arguments.size() > 1 || InputFile.isFolder(arguments.get(0));
        ImportBatches batches = new ImportBatches(logd, writing, skipsUnchanged, warnings);
        try {
            read(warnings, batches::add);
            if (writing.prunes) {
                prune(logd, batches);
            }
            batches.flush();
        } catch (CommandFailure | LogdException failure) {
            batches.clearProgress();
            Terminal.complain(String.valueOf(failure.getMessage()));
            Terminal.note(batches.tally().progress(writing.isDryRun));
            return failure instanceof CommandFailure own ? own.exitCode() : Failures.FAILED;
        }
        batches.clearProgress();
        Terminal.print(batches.tally().summary(writing.isDryRun));
        return 0;
    }

    void check() {
        placement.check(records.isMap);
        if (writing.batch < 1) {
            throw CommandFailure.usage("--batch is at least 1");
        }
        if (writing.prunes && placement.prefix == null) {
            throw CommandFailure.usage("--prune needs --prefix, which says where it may delete");
        }
        if (placement.isByFile && arguments.contains("-")) {
            throw CommandFailure.usage("--filename needs files, and standard input has no name");
        }
    }

    private void prune(Logd logd, ImportBatches batches) {
        String prefix = Arguments.asPrefix(Objects.requireNonNull(placement.prefix));
        if (originOfPath.isEmpty()) {
            throw new CommandFailure("The input has no records, so --prune would delete all of " + prefix
                    + ". If you mean that, use logd delete");
        }
        if (fileWithoutRecords != null) {
            throw new CommandFailure(fileWithoutRecords
                    + " has no records, so --prune would delete those that it had. If you mean that, remove the file");
        }
        for (Document stored : logd.list(prefix)) {
            if (!originOfPath.containsKey(stored.path())) {
                batches.delete(stored);
            }
        }
    }

    void read(Warnings warnings, Consumer<Placed> sink) throws IOException {
        List<InputFile> files = InputFile.of(arguments, warnings);
        if (files.isEmpty()) {
            warnings.add(String.join(", ", arguments) + " has no files to import");
        }
        for (InputFile file : files) {
            try (TextInput source = records.encoding.open(file.name())) {
                int before = originOfPath.size();
                RecordFormat format = records.formatOf(source);
                Consumer<Row> rows = row -> sink.accept(
                        place(row, new Placed.Origin(source.name(), row.line(), format.isTable()), warnings));
                if (placement.isByFile) {
                    records.readWhole(source, format, file.stem(), warnings, rows);
                } else {
                    records.read(source, format, placement, warnings, rows);
                }
                if (originOfPath.size() == before) {
                    warnings.add(source.name() + " has no records");
                    fileWithoutRecords = source.name();
                }
            }
        }
    }

    private Placed place(Row row, Placed.Origin origin, Warnings warnings) {
        long number = originOfPath.size() + 1L;
        // The line number cannot identify a record that shares its line, so errors then give the record's number.
        String which = origin.equals(lastOrigin) ? "record " + number + ": " : "";
        lastOrigin = origin;
        Placed placed;
        try {
            placed = placement.place(row, number, origin, warnings);
        } catch (CommandFailure | StoreException bad) {
            throw origin.fault(which + bad.getMessage());
        }
        Placed.Origin earlier = originOfPath.putIfAbsent(placed.path(), origin);
        if (earlier != null) {
            throw origin.fault(which + placed.path() + " is repeated; it is on " + earlier.seenFrom(origin) + " too");
        }
        return placed;
    }
}
