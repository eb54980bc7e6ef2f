package dev.logd.server.cli;

import dev.logd.client.Document;
import dev.logd.match.Json;
import dev.logd.server.admin.ClientCommand;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "ls",
        description = "List the paths of the documents below a prefix.",
        footer = {"", "Examples:", "  logd ls /accounts/", "  logd ls /accounts/ --match 'balance: !lt 0'"})
public final class LsCommand extends ClientCommand implements Runnable {
    @Mixin
    ListingOptions selection = new ListingOptions();

    @Option(names = "--json", description = "Print a line of JSON for each, with path, seq and doc.")
    boolean json;

    @Override
    public void run() {
        try (Terminal out = new Terminal()) {
            for (Document doc : selection.in(client())) {
                String row = "{\"path\":" + Json.of(doc.path()) + ",\"seq\":" + doc.seq() + ",\"doc\":";
                out.line(json ? row + doc.text() + "}" : doc.path());
            }
        }
    }
}
