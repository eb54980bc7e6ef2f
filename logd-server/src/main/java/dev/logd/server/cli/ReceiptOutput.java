package dev.logd.server.cli;

import dev.logd.client.Receipt;
import picocli.CommandLine.Option;

/** How a command that writes reports its commit. */
final class ReceiptOutput {
    @Option(names = "--json", description = "Print the receipt as JSON.")
    boolean json;

    void print(Receipt receipt) {
        try (Terminal out = new Terminal()) {
            if (json) {
                out.line(receipt.toString());
            } else if (receipt.writes().isEmpty()) {
                out.line("The conditions hold at commit " + receipt.commit());
            } else {
                out.line(commitOf(receipt));
            }
        }
    }

    /** For a write to a selection. Standard output has the paths alone, so that a script can take them. */
    void printPaths(Receipt receipt) {
        if (json) {
            print(receipt);
            return;
        }
        try (Terminal out = new Terminal()) {
            receipt.writes().forEach(written -> out.line(written.path()));
        }
        Terminal.note(commitOf(receipt));
    }

    private static String commitOf(Receipt receipt) {
        return "Commit " + receipt.commit() + (receipt.replayed() ? ", made by an earlier try" : "");
    }
}
