package dev.logd.server.routes;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.logd.match.Json;
import dev.logd.match.JsonArray;
import dev.logd.match.JsonLiteral;
import dev.logd.match.JsonObject;
import dev.logd.server.http.Call;
import dev.logd.server.http.EventStream;
import dev.logd.server.http.MediaType;
import dev.logd.server.http.Params;
import dev.logd.storage.Code;
import dev.logd.storage.LogPage;
import dev.logd.storage.LogQuery;
import dev.logd.storage.Query;
import dev.logd.storage.StoreException;
import dev.logd.storage.Target;
import dev.logd.storage.action.QueryJson;
import dev.logd.storage.format.Fields;
import dev.logd.storage.format.Times;
import java.io.ByteArrayOutputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** {@code /v1/log}: a page, a page after waiting, or server-sent events. */
final class LogRoutes {
    private static final List<String> ITEM_PARAMS = List.of("path", "prefix", "stream", "type", "tag");
    private static final double MAX_WAIT_SECONDS = 300;

    private final Duration heartbeat;

    LogRoutes(Duration heartbeat) {
        this.heartbeat = heartbeat;
    }

    void read(Call call) {
        call.parse(() -> queryOf(call), query -> answer(call, query));
    }

    private static LogQuery queryOf(Call call) {
        Params params = call.params()
                .only(
                        "after", "until", "limit", "path", "prefix", "stream", "type", "tag", "query", "order", "wait",
                        "tx", "stale");
        return new LogQuery(
                filterOf(call),
                params.count("after", 0),
                params.parsed("until", text -> Params.count("until", text)),
                params.limit(),
                params.choice("order", "asc", "desc"));
    }

    private void answer(Call call, LogQuery query) {
        Params params = call.params();
        Duration wait = Objects.requireNonNullElse(params.parsed("wait", LogRoutes::waitOf), Duration.ZERO);
        String tx = params.text("tx");
        if (tx != null) {
            call.requireRead(query.filter());
        }
        boolean follows = MediaType.acceptsEvents(call.accept());
        if ((follows || !wait.isZero()) && (tx != null || query.descending())) {
            throw StoreException.invalid("Waiting for commits goes neither with \"tx\" nor with order=desc");
        }
        if (follows || !wait.isZero()) {
            call.countAsWatcher();
        }
        if (follows) {
            String last = call.header(Wire.LAST_EVENT_ID);
            LogQuery from = last == null || last.isEmpty() ? query : query.after(Params.count("Last-Event-ID", last));
            call.then(events(call, from, Duration.ZERO), first -> EventStream.start(call, first));
            return;
        }
        Predicate<Target> visible = target -> call.rights().mayRead(target);
        call.then(
                (tx == null
                                ? call.engine().reads().log(query, wait, visible)
                                : call.engine().txReads().log(tx, query, visible))
                        .thenApply(LogRoutes::toJson),
                page -> call.send(200, page));
    }

    private static Duration waitOf(String seconds) {
        if (!seconds.matches("\\d{1,9}(\\.\\d{1,9})?")) {
            throw StoreException.invalid("\"wait\" must be a number of seconds");
        }
        return Duration.ofMillis((long) (Math.min(MAX_WAIT_SECONDS, Double.parseDouble(seconds)) * 1000));
    }

    private static @Nullable Query filterOf(Call call) {
        Params params = call.params();
        if (ITEM_PARAMS.stream().noneMatch(params::has)) {
            Json query = params.json("query", call.engine().options().values(), Code.INVALID_REQUEST);
            return query == null ? null : QueryJson.parse(query);
        }
        if (params.has("query")) {
            throw StoreException.invalid("Give \"query\" or any of " + String.join(", ", ITEM_PARAMS) + ", not both");
        }
        return new Query(List.of(QueryJson.item(
                params.all("type"),
                params.all("tag"),
                params.text("path"),
                params.text("prefix"),
                params.text("stream"))));
    }

    /** The next commits or, when there are none within the wait, a heartbeat that moves the id on. */
    private CompletableFuture<EventStream.Events> events(Call call, LogQuery query, Duration wait) {
        call.rights();
        return call.engine()
                .reads()
                .log(query, wait, target -> call.rights().mayRead(target))
                .thenApply(page -> {
                    ByteArrayOutputStream text = new ByteArrayOutputStream();
                    for (LogPage.Commit commit : page.commits()) {
                        text.writeBytes(("id: " + commit.count() + "\ndata: ").getBytes(UTF_8));
                        text.writeBytes(toJson(commit).toBytes());
                        text.writeBytes("\n\n".getBytes(UTF_8));
                    }
                    if (page.commits().isEmpty()) {
                        text.writeBytes((": heartbeat\nid: " + page.next() + "\n\n").getBytes(UTF_8));
                    }
                    boolean done = query.until() != null && !page.more();
                    LogQuery rest = query.after(page.next());
                    return new EventStream.Events(
                            text.toByteArray(), done ? null : () -> events(call, rest, heartbeat));
                });
    }

    private static Json toJson(LogPage page) {
        return JsonObject.builder()
                .put(
                        "commits",
                        JsonArray.of(
                                page.commits().stream().map(LogRoutes::toJson).toList()))
                .put("next", page.next())
                .put("more", page.more())
                .build();
    }

    private static Json toJson(LogPage.Commit commit) {
        List<Json> entries = new ArrayList<>();
        for (LogPage.Entry entry : commit.entries()) {
            entries.add(Fields.withLabels(
                            Fields.of(entry.target())
                                    .put("txSeq", entry.txSeq())
                                    .put("hash", entry.hash()),
                            entry.labels())
                    .put("diff", entry.diff())
                    .put(entry.binary() ? "base64" : "data", entry.data())
                    .put("closed", entry.closed() ? JsonLiteral.TRUE : null)
                    .put("deleted", entry.deleted() ? JsonLiteral.TRUE : null)
                    .build());
        }
        return JsonObject.builder()
                .put("commit", commit.count())
                .put("time", Times.format(commit.time().toEpochMilli()))
                .put("entries", JsonArray.of(entries))
                .build();
    }
}
