package dev.logd.server.cli;

import dev.logd.client.Query;
import dev.logd.client.Unless;
import dev.logd.client.Write;
import dev.logd.match.Documents;
import dev.logd.match.Json;
import dev.logd.match.JsonObject;
import dev.logd.server.admin.ClientCommand;
import dev.logd.storage.service.Fields;
import dev.logd.storage.service.QueryJson;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "commit",
        description = "Apply the writes of a file, all or none.",
        footer = {
            "",
            "Example:",
            "  logd commit - <<'END'",
            "  writes:",
            "    - path: /accounts/alice",
            "      match: {balance: !gte 30}",
            "      patch: {balance: !inc -30}",
            "    - path: /accounts/bob",
            "      patch: {balance: !inc 30}",
            "  END"
        })
public final class CommitCommand extends ClientCommand implements Runnable {
    @Parameters(
            paramLabel = "FILE",
            description = "JSON or YAML with writes, and perhaps unless; - for standard input.")
    String file = "";

    @Mixin
    ValueOptions values = new ValueOptions();

    @Mixin
    ReceiptOutput receipts = new ReceiptOutput();

    @Override
    public void run() {
        Fields commit =
                new Fields(values.readFile(file, Documents.Role.REQUEST), "A commit").only(List.of("writes", "unless"));
        List<Write> writes = new ArrayList<>();
        for (Json write : commit.list("writes")) {
            if (!(write instanceof JsonObject)) {
                throw new CommandFailure("Write " + writes.size() + " must be an object");
            }
            writes.add(Write.parse(write.toString()));
        }
        List<Unless> unless = QueryJson.parseUnless(commit).stream()
                .map(guard -> Unless.any(
                                Query.parse(QueryJson.toJson(guard.query()).toString()))
                        .after(guard.after()))
                .toList();
        receipts.print(client().commit(writes, unless));
    }
}
