package dev.logd.server.cli;

import dev.logd.client.Patch;
import dev.logd.client.Write;
import dev.logd.match.Documents;
import dev.logd.match.JsonObject;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "patch",
        description = "Change fields of a document, which is created if absent.",
        footer = {
            "",
            "Examples:",
            "  logd patch /accounts/alice '{\"status\": \"frozen\", \"note\": null}'",
            "  logd patch /accounts/alice --match 'balance: !gte 30' 'balance: !inc -30'"
        })
public final class PatchCommand extends WriteCommand {
    @Parameters(
            index = "1",
            paramLabel = "PATCH",
            description = "JSON or YAML: inline, @FILE, or - for standard input.")
    String patch = "";

    @Override
    Write action() {
        // Any other patch replaces the document, and is most often a slip such as status:frozen.
        if (!(values.read(patch, Documents.Role.PATCH, "PATCH") instanceof JsonObject fields)) {
            throw CommandFailure.usage(
                    "PATCH must be an object, such as 'status: frozen'. To replace a document, use put");
        }
        return Write.patch(path, Patch.parse(fields.toString()));
    }
}
