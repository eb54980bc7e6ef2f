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
                out.line("Commit " + receipt.commit() + (receipt.replayed() ? ", made by an earlier try" : ""));
            }
        }
    }
}
