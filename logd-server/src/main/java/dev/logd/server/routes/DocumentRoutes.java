package dev.logd.server.routes;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.logd.match.Budget;
import dev.logd.match.Documents;
import dev.logd.match.Json;
import dev.logd.match.JsonArray;
import dev.logd.match.JsonLiteral;
import dev.logd.match.JsonObject;
import dev.logd.match.Pattern;
import dev.logd.match.Selector;
import dev.logd.match.ValueException;
import dev.logd.match.ValueLimits;
import dev.logd.server.http.Call;
import dev.logd.server.http.EntityTags;
import dev.logd.server.http.Params;
import dev.logd.storage.Code;
import dev.logd.storage.DocPath;
import dev.logd.storage.Document;
import dev.logd.storage.ListQuery;
import dev.logd.storage.Prefix;
import dev.logd.storage.Query;
import dev.logd.storage.StoreException;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.Target;
import dev.logd.storage.action.Versions;
import dev.logd.storage.engine.Engine;
import dev.logd.storage.format.Fields;
import dev.logd.storage.read.Overlay;
import io.undertow.util.Headers;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Reading documents and listings. */
final class DocumentRoutes {
    private DocumentRoutes() {}

    static void get(Call call, DocPath path) {
        Params params = call.params().only("at", "select", "tx", "stale");
        call.requireRead(path);
        String tx = params.text("tx");
        if (tx != null && params.has("at")) {
            throw StoreException.invalid("A read in a transaction is as of its start; leave \"at\" out");
        }
        Selector selector = params.parsed("select", Selector::parse);
        Versions versions = new Versions(EntityTags.ifMatch(call), EntityTags.ifNoneMatch(call));
        Engine engine = call.engine();
        call.then(
                tx == null
                        ? engine.reads().get(path, params.position("at"))
                        : engine.txReads().get(tx, path),
                doc -> {
                    setVersion(call, doc.seq(), doc.hash());
                    Json value = doc.value();
                    if (value == null) {
                        throw new StoreException(Code.NOT_FOUND, "There is no document " + path);
                    }
                    if (!versions.holdsOneOf(true, doc.seq(), doc.hash())) {
                        throw new StoreException(Code.PRECONDITION_FAILED, path + " is now at seq " + doc.seq());
                    }
                    // In a transaction the tag is the snapshot's, to guard a staged write with. The body may differ
                    // from it.
                    call.set(Headers.CACHE_CONTROL, tx == null ? "no-cache" : "no-store");
                    call.exchange().getResponseHeaders().add(Headers.VARY, "Accept");
                    if (tx == null && !versions.holdsNoneOf(true, doc.seq(), doc.hash())) {
                        call.send(304);
                    } else if (selector == null) {
                        call.send(200, value);
                    } else {
                        call.then(
                                call.onWorker(() -> select(selector, value, engine.options())),
                                selected -> call.send(200, selected));
                    }
                });
    }

    private static Json select(Selector selector, Json value, StoreOptions options) {
        Json selected = selector.select(value, new Budget(options.maxMatchSteps()));
        // The same part of a document can be selected many times over.
        if (selected.byteSize() > options.values().maxBytes() + 2) {
            throw new StoreException(
                    Code.TOO_LARGE,
                    "A selection is limited to " + options.values().maxBytes() + " bytes (--max-body-bytes)");
        }
        return selected;
    }

    static void setVersion(Call call, long seq, String hash) {
        call.set(Wire.SEQ, seq).set(Wire.HASH, hash).set(Headers.ETAG, EntityTags.quote(Versions.of(seq, hash)));
    }

    static void list(Call call, Prefix prefix) {
        Params params = call.params().only("match", "limit", "at", "after", "tx", "stale");
        Engine engine = call.engine();
        Pattern match =
                params.parsed("match", text -> pattern(text, engine.options().values()));
        ListQuery query = new ListQuery(
                prefix, match, params.position("at"), params.parsed("after", DocPath::new), params.limit());
        String tx = params.text("tx");
        if (tx != null) {
            call.requireRead(Query.under(prefix));
        }
        Predicate<Target> visible = call.rights()::mayRead;
        call.then(
                tx == null
                        ? engine.reads().list(query, Overlay.NONE, visible)
                        : engine.txReads().list(tx, query, visible),
                listing -> {
                    List<Json> docs = new ArrayList<>();
                    for (Document doc : listing.docs()) {
                        docs.add(Fields.of(doc.path())
                                .put("seq", doc.seq())
                                .put("doc", doc.value())
                                .build());
                    }
                    call.send(
                            200,
                            JsonObject.builder()
                                    .put("docs", JsonArray.of(docs))
                                    .put(
                                            "next",
                                            listing.next() == null
                                                    ? JsonLiteral.NULL
                                                    : Json.of(listing.next().value()))
                                    .put("commit", listing.commit())
                                    .build());
                });
    }

    private static @Nullable Pattern pattern(String text, ValueLimits limits) {
        Json json = jsonParam("match", text, limits, Code.INVALID_MATCH);
        return json == JsonLiteral.NULL ? null : Pattern.of(json);
    }

    static Json jsonParam(String name, String text, ValueLimits limits, Code ifMalformed) {
        try {
            return Documents.readJson(text.getBytes(UTF_8), UTF_8, limits);
        } catch (ValueException fault) {
            throw fault.kind() == ValueException.Kind.MALFORMED
                    ? new StoreException(ifMalformed, "\"" + name + "\" must be JSON: " + fault.getMessage())
                    : fault;
        }
    }
}
