package dev.logd.server.cli.importer;

import dev.logd.match.Json;
import dev.logd.match.JsonObject;
import dev.logd.server.cli.importer.CellReader.Cells;
import dev.logd.server.cli.input.RecordFormat;
import dev.logd.server.cli.input.TextInput;
import dev.logd.server.cli.output.Warnings;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Streams the records of CSV or TSV: an object for each row, whose fields the header names. */
final class TableRows {
    private static final Pattern TOTAL = Pattern.compile("(?i)\\s*((grand |sub)?totals?|sum):?\\s*");
    private static final Pattern MARKDOWN_RULE = Pattern.compile("(:?-+:?)?");
    private static final Pattern NO_BREAK_SPACE_AT_AN_END = Pattern.compile("^\\h|\\h$");

    private final TextInput source;
    private final TableOptions options;
    private final PlacementOptions placement;
    private final Warnings warnings;

    /** Holds the columns' names. A column with an empty name must have no values. */
    private List<String> names = List.of();

    private long headerLine;
    private boolean hasRecords;

    TableRows(TextInput source, TableOptions options, PlacementOptions placement, Warnings warnings) {
        this.placement = placement;
        this.source = source;
        this.options = options;
        this.warnings = warnings;
    }

    void read(RecordFormat format, Consumer<Row> sink) {
        // The columns that options name serve to tell the header from a title above it.
        List<FieldName> expected = Stream.of(
                        placement.fields().stream(),
                        options.numbers.stream().map(FieldName::new),
                        options.booleans.stream().map(FieldName::new))
                .flatMap(fields -> fields)
                .toList();
        TableLayout layout = TableLayout.of(source, format, options, expected);
        skipTitle(layout);
        boolean hasQuotes = options.hasQuotes
                || !(options.hasNoQuotes || CellValues.isCopyText(layout.separator(), placement.unwraps));
        CellReader reader = new CellReader(source, layout.separator(), hasQuotes, layout.isSpaced());
        Cells header = options.hasHeader() ? reader.next() : new Cells(options.columns, source.line());
        if (header == null) {
            return;
        }
        nameColumns(options.columns.isEmpty() ? header : new Cells(options.columns, header.line()));
        CellValues values = new CellValues(source, options, layout.separator(), placement.unwraps, warnings);
        Cells last = null;
        for (Cells row = reader.next(); row != null; row = reader.next()) {
            String filler = fillerOf(row, header, layout.separator());
            if (filler != null) {
                warnings.add(source.name(), row.line(), "skipped " + filler);
            } else {
                checkSwallowedRows(row, layout.separator());
                checkWidth(row);
                sink.accept(new Row(recordOf(row, values), row.line()));
                hasRecords = true;
                last = row;
            }
        }
        if (last != null && TOTAL.matcher(last.values().get(0)).matches()) {
            warnings.add(source.name(), last.line(), "the last row looks like a total, but is imported as a record");
        }
    }

    /** Names what a row is if it only lays out the table. For a record it returns null. */
    private @Nullable String fillerOf(Cells row, Cells header, char separator) {
        if (names.size() > 1 && row.values().equals(header.values())) {
            return "a row that repeats the header";
        }
        if (separator == '|' && !hasRecords && row.stripped().stream().allMatch(MARKDOWN_RULE.asMatchPredicate())) {
            return "the line that Markdown puts below a header";
        }
        return (names.size() > 1 || placement.unwraps) && row.values().equals(List.of("\\."))
                ? "the \\. with which PostgreSQL ends a table"
                : null;
    }

    /**
     * Notices a row of several lines that would each be a row if quotes were plain text. Whole rows between tabs stop
     * the import. The rest get a warning, since real text has line ends together with commas, and now and then a tab.
     */
    private void checkSwallowedRows(Cells row, char separator) {
        if (options.hasQuotes
                || isExport()
                || names.size() < 2
                || row.values().stream().noneMatch(cell -> cell.contains("\n"))) {
            return;
        }
        List<String> cells =
                row.values().stream().limit(Math.max(row.width(), names.size())).toList();
        List<String> lines = String.join(String.valueOf(separator), cells)
                .lines()
                .filter(line -> !line.isEmpty())
                .toList();
        boolean areWhole = lines.stream()
                .allMatch(line -> line.chars().filter(c -> c == separator).count() >= names.size() - 1);
        boolean mayBeShort = (separator == '\t' || options.pads)
                && cells.stream().anyMatch(cell -> cell.contains("\n") && cell.indexOf(separator) >= 0);
        if (lines.size() > 1 && (areWhole || mayBeShort)) {
            String problem = "a quote opens a cell of " + lines.size() + " lines, each of which looks like a row."
                    + " If quotes are plain text, add --no-quotes. If it is one cell, add --quotes";
            if (separator == '\t' && areWhole) {
                throw source.fault(row.line(), problem);
            }
            warnings.add(source.name(), row.line(), problem);
        }
    }

    private boolean isExport() {
        return placement.prefix == null && !names.isEmpty() && names.get(0).equals(ExportedTable.PATH);
    }

    private void skipTitle(TableLayout layout) {
        while (source.line() < layout.headerLine() && source.peek() != TextInput.END) {
            long line = source.line();
            String text = source.readLine().replace(layout.separator(), ' ').replace('"', ' ');
            if (options.headerLine == null && !text.isBlank()) {
                warnings.add(source.name(), line, "skipped, since the header is on line " + layout.headerLine());
            }
        }
    }

    private void nameColumns(Cells header) {
        names = header.stripped().subList(0, header.width());
        Set<String> seen = new HashSet<>();
        for (String name : names) {
            if (!name.isEmpty() && !seen.add(name)) {
                throw source.fault(
                        header.line(), "two columns are called " + Json.of(name) + ". " + renaming(header.line()));
            }
            if (NO_BREAK_SPACE_AT_AN_END.matcher(name).find()) {
                warnings.add(
                        source.name(),
                        header.line(),
                        "the name " + Json.of(name)
                                + " starts or ends with a no-break space, which is kept. Retype it as a plain space");
            }
        }
        for (String name : Stream.concat(options.numbers.stream(), options.booleans.stream())
                .toList()) {
            if (!seen.contains(name)) {
                throw source.fault(
                        header.line(),
                        (options.numbers.contains(name) ? "--numbers" : "--booleans") + " names " + Json.of(name)
                                + ", but the columns are " + String.join(", ", names));
            }
        }
        headerLine = header.line();
    }

    private static String renaming(long line) {
        return "Mend the header, or name all columns with --header " + line + " --columns a,b,c";
    }

    private void checkWidth(Cells row) {
        if (row.width() == 1 && names.size() > 1 && row.values().get(0).equals("```")) {
            throw source.fault(row.line(), "this is a Markdown fence; remove it");
        }
        String sizes = "the row has " + row.values().size() + (row.values().size() == 1 ? " cell" : " cells")
                + ", but the header names " + names.size();
        if (row.width() > names.size()) {
            String title = !hasRecords || names.size() == 1
                    ? "If this row is the header, add --header " + row.line() + ". "
                    : "";
            throw source.fault(
                    row.line(),
                    sizes + ". " + title
                            + "Quote a cell that has the separator in it, or name all columns with --header "
                            + headerLine + " --columns a,b,c");
        }
        if (row.values().size() < names.size() && !options.pads) {
            throw source.fault(row.line(), sizes + ". If the missing cells are empty, add --pad");
        }
    }

    private Json recordOf(Cells row, CellValues values) {
        Map<String, String> cells = new LinkedHashMap<>();
        for (int i = 0; i < names.size(); i++) {
            String cell = i < row.values().size() ? row.values().get(i) : "";
            if (!names.get(i).isEmpty()) {
                cells.put(names.get(i), cell);
            } else if (!cell.isBlank()) {
                throw source.fault(
                        row.line(), "column " + (i + 1) + " has a value but no name. " + renaming(headerLine));
            }
        }
        if (isExport()) {
            return ExportedTable.recordOf(cells);
        }
        if (ExportedTable.hasMarks(cells)) {
            warnings.once(
                    "export",
                    source.name() + ", line " + row.line()
                            + ": a cell starts with the ' that export puts before text, which is stored too. To get the exported documents, import without --prefix");
        }
        JsonObject.Builder record = JsonObject.builder();
        cells.forEach((name, cell) -> record.put(name, values.read(cell, name, row.line())));
        return record.build();
    }
}
