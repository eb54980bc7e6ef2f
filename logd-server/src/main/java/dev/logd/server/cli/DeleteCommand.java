package dev.logd.server.cli;

import dev.logd.client.Write;
import picocli.CommandLine.Command;

@Command(
        name = "delete",
        description = "Remove a document. Its history stays.",
        footer = {"", "Example:", "  logd delete /accounts/alice --match 'balance: 0'"})
public final class DeleteCommand extends WriteCommand {
    @Override
    Write action() {
        return Write.delete(path);
    }
}
