package dev.logd.server.cli;

import dev.logd.client.Document;
import dev.logd.match.Json;
import dev.logd.server.admin.Remote;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code logd export}. */
@Command(
        name = "export",
        description = "Print documents as lines of {\"path\",\"doc\"}, all as of one commit.",
        footer = {"", "Example:", "  logd export /accounts/ > accounts.jsonl", "  logd import accounts.jsonl"})
public final class Export implements Runnable {
    @Mixin
    Selection selection = new Selection();

    @Mixin
    Remote remote = new Remote();

    @Override
    public void run() {
        try (Terminal out = new Terminal()) {
            for (Document doc : selection.in(remote.client())) {
                out.line("{\"path\":" + Json.of(doc.path()) + ",\"doc\":" + doc.text() + "}");
            }
        }
    }
}
