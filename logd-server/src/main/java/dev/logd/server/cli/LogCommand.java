package dev.logd.server.cli;

import dev.logd.client.Log;
import dev.logd.server.admin.Remote;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code logd log}. */
@Command(
        name = "log",
        description = "Print commits and their changes, oldest first.",
        footer = {
            "",
            "Examples:",
            "  logd log /accounts/alice",
            "  logd log --reverse -n 10",
            "  logd log --stream /payments --type Paid --json"
        })
public final class LogCommand implements Runnable {
    @Mixin
    LogOptions options = new LogOptions();

    @Option(names = "--until", paramLabel = "COUNT", description = "End with this commit.")
    @Nullable
    Long until;

    @Option(
            names = {"-r", "--reverse"},
            description = "Newest first.")
    boolean reverse;

    @Mixin
    Remote remote = new Remote();

    @Override
    public void run() {
        Log log = options.select(remote.client());
        log = until == null ? log : log.until(until);
        options.print(reverse ? log.newestFirst() : log);
    }
}
