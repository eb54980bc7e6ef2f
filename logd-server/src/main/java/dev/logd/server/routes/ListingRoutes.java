package dev.logd.server.routes;

import dev.logd.match.Json;
import dev.logd.match.JsonArray;
import dev.logd.match.JsonLiteral;
import dev.logd.match.JsonObject;
import dev.logd.match.Pattern;
import dev.logd.server.http.Call;
import dev.logd.server.http.Params;
import dev.logd.storage.Code;
import dev.logd.storage.DocPath;
import dev.logd.storage.ListQuery;
import dev.logd.storage.Listing;
import dev.logd.storage.Prefix;
import dev.logd.storage.Query;
import dev.logd.storage.StoreException;
import dev.logd.storage.Target;
import dev.logd.storage.service.Fields;
import java.util.List;
import java.util.stream.Stream;

/** The documents below a prefix: {@code GET /v1/docs/{prefix}}, or {@code POST /v1/find} with the same in a body. */
final class ListingRoutes {
    private static final List<String> PARAMS = List.of("match", "limit", "at", "after", "tx", "stale");
    private static final List<String> FIND_PARAMS =
            Stream.concat(Stream.of("prefix"), PARAMS.stream()).toList();

    private ListingRoutes() {}

    static void list(Call call, Prefix prefix) {
        call.params().only(PARAMS);
        answer(call, queryOf(call, prefix));
    }

    static void find(Call call) {
        Prefix prefix = call.params().only(FIND_PARAMS).parsed("prefix", Prefix::new);
        if (prefix == null) {
            throw StoreException.invalid("\"prefix\" is needed, such as \"/accounts/\", or \"/\" for all documents");
        }
        call.parse(() -> queryOf(call, prefix), query -> answer(call, query));
    }

    private static ListQuery queryOf(Call call, Prefix prefix) {
        Params params = call.params();
        Json match = params.json("match", call.options().values(), Code.INVALID_MATCH);
        Pattern pattern = match == null || match == JsonLiteral.NULL ? null : Pattern.of(match);
        return new ListQuery(
                prefix, pattern, params.position("at"), params.parsed("after", DocPath::new), params.limit());
    }

    private static void answer(Call call, ListQuery query) {
        String tx = call.params().text("tx");
        if (tx != null) {
            call.caller().requireRead(Query.under(query.prefix()));
        }

        call.then(
                call.store().list(tx, query, call.caller().rights()::mayRead),
                listing -> call.reply().send(200, withDamaged(call, toJson(listing), listing.damaged())));
    }

    /** Names, in a page of documents or streams, those that had to be left out. */
    static JsonObject withDamaged(Call call, JsonObject page, List<? extends Target> damaged) {
        if (damaged.isEmpty()) {
            return page;
        }
        call.set(
                LogdHeaders.WARNING,
                "This page leaves out what its field \"damaged\" names, since those files cannot be read");
        return page.with(
                "damaged",
                JsonArray.ofStrings(damaged.stream().map(Target::value).toList()));
    }

    private static JsonObject toJson(Listing listing) {
        Json docs = Fields.arrayOf(
                listing.docs(),
                doc -> Fields.of(doc.path())
                        .put("seq", doc.seq())
                        .put("doc", doc.value())
                        .build());
        DocPath next = listing.next();
        return JsonObject.builder()
                .put("docs", docs)
                .put("next", next == null ? JsonLiteral.NULL : Json.of(next.value()))
                .put("commit", listing.commit())
                .build();
    }
}
