package dev.logd.server.routes;

import dev.logd.match.Json;
import dev.logd.match.JsonLiteral;
import dev.logd.match.JsonObject;
import dev.logd.server.access.Rights;
import dev.logd.server.http.Body;
import dev.logd.server.http.Call;
import dev.logd.server.http.HttpProblem;
import dev.logd.server.http.Problems;
import dev.logd.storage.DocPath;
import dev.logd.storage.Prefix;
import dev.logd.storage.Receipt;
import dev.logd.storage.Refusal;
import dev.logd.storage.StoreException;
import dev.logd.storage.Undo;
import dev.logd.storage.model.Fields;
import dev.logd.storage.model.Times;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Serves {@code POST /v1/undo}, which takes back a range of commits. */
final class UndoRoutes {
    private UndoRoutes() {}

    static void undo(Call call) {
        call.params().only();
        LogdHeaders.refuseConditions(call, "");
        CompletableFuture<Undo.Report> done = Body.read(call, body -> {
            Fields fields =
                    Body.fields(call, body, "An undo", "first", "last", "prefix", "skip", "skipChanged", "dryRun");
            Undo undo = parse(fields);
            Set<DocPath> skipped =
                    fields.texts("skip").stream().map(DocPath::new).collect(Collectors.toSet());
            if (!call.caller().rights().mayReadAll(undo.prefix())) {
                throw HttpProblem.forbidden("This needs a token that may read all of " + undo.prefix()
                        + ". Narrow the undo with \"prefix\"");
            }
            if (!undo.isDryRun()) {
                call.caller().requireWriteAll(undo.prefix());
            }
            return call.store().undo(undo, skipped, LogdHeaders.keys(call), call.requester());
        });
        call.then(done, report -> {
            if (report.outcome() instanceof Refusal refusal) {
                call.reply().refuse(refusal);
                return;
            }
            Receipt receipt = (Receipt) report.outcome();
            call.set(LogdHeaders.REPLAYED, (receipt != null && receipt.replayed()) ? true : null);
            call.reply().send(200, toJson(report, receipt, call.caller().rightsOrNone()));
        });
    }

    private static Undo parse(Fields fields) {
        return new Undo(
                fields.count("first"),
                fields.count("last", fields.count("first")),
                new Prefix(fields.has("prefix") ? fields.text("prefix") : "/"),
                flag(fields, "skipChanged"),
                flag(fields, "dryRun"));
    }

    /** Reads a boolean strictly, so that a mistyped value of {@code dryRun} never leads to a write. */
    private static boolean flag(Fields fields, String name) {
        if (fields.has(name) && !fields.flag(name) && fields.get(name) != JsonLiteral.FALSE) {
            throw StoreException.invalid("\"" + name + "\" must be true or false");
        }
        return fields.flag(name);
    }

    /** Renders an undo's report. A dry run has a null receipt, and its report shows the documents' values. */
    private static Json toJson(Undo.Report report, @Nullable Receipt receipt, Rights rights) {
        return JsonObject.builder()
                .put("commit", receipt == null || receipt.writes().isEmpty() ? null : Json.of(receipt.commit()))
                .put(
                        "undone",
                        Fields.arrayOf(
                                report.documents(),
                                doc -> Fields.of(doc.path())
                                        .put("doc", receipt == null ? doc.value() : null)
                                        .put("deleted", doc.value() == null ? JsonLiteral.TRUE : null)
                                        .put("expires", Times.format(doc.expires()))
                                        .build()))
                .put("changed", Fields.arrayOf(report.changed(), path -> Json.of(path.value())))
                .put(
                        "reverted",
                        report.reverted().isEmpty()
                                ? null
                                : Fields.arrayOf(report.reverted(), path -> Json.of(path.value())))
                .put(
                        "refused",
                        report.refused().isEmpty()
                                ? null
                                : Problems.of(new Refusal(List.copyOf(report.refused())), rights)
                                        .get("failures"))
                .put("expired", Fields.arrayOf(report.expired(), path -> Json.of(path.value())))
                .put("streams", Fields.arrayOf(report.streams(), path -> Json.of(path.value())))
                .put("rules", Fields.arrayOf(report.rules(), prefix -> Json.of(prefix.value())))
                .build();
    }
}
