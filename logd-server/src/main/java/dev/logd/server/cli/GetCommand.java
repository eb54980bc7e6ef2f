package dev.logd.server.cli;

import dev.logd.server.admin.ClientCommand;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "get",
        description = "Print a document.",
        footer = {"", "Examples:", "  logd get /accounts/alice", "  logd get /accounts/alice --at 41 --yaml"})
public final class GetCommand extends ClientCommand implements Runnable {
    @Parameters(paramLabel = "PATH", description = "The document.")
    String path = "";

    @Mixin
    AtOption position = new AtOption();

    @Option(names = "--yaml", description = "Print YAML.")
    boolean yaml;

    @Override
    public void run() {
        String text = position.get(client(), path).text();
        try (Terminal out = new Terminal()) {
            if (yaml || Terminal.isOutputWatched()) {
                (yaml ? Notation.YAML : Notation.JSON)
                        .render(Notation.stored(text))
                        .forEach(out::line);
            } else {
                out.line(text);
            }
        }
    }
}
