package dev.logd.server.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.CompletableFuture.completedFuture;

import dev.logd.match.Documents;
import dev.logd.match.Json;
import dev.logd.match.JsonObject;
import dev.logd.server.access.Rights;
import dev.logd.storage.Code;
import dev.logd.storage.Query;
import dev.logd.storage.Refusal;
import dev.logd.storage.StoreException;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.Target;
import dev.logd.storage.service.AsyncStore;
import dev.logd.storage.service.Fields;
import io.undertow.server.HttpServerExchange;
import io.undertow.util.HeaderValues;
import io.undertow.util.Headers;
import io.undertow.util.HttpString;
import io.undertow.util.Methods;
import java.io.BufferedOutputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.xnio.IoUtils;
import org.xnio.XnioIoThread;
import org.xnio.channels.StreamSinkChannel;

/**
 * One request and its answer. Headers are set, and answers sent, on the connection's I/O thread; {@link #then} leads
 * back there from the store's threads.
 */
public final class Call {
    /** What is smaller than this is parsed or rendered on the I/O thread, and not counted against any bound. */
    static final int SMALL_BYTES = 8 << 10;

    private static final int WAIT_MILLIS = 20;
    private static final String JSON = "application/json";
    private static final List<String> READS_BY_POST = List.of("/v1/find", "/v1/log");

    private final HttpServerExchange exchange;
    private final AsyncStore store;
    private final Bounds bounds;
    private final Supplier<@Nullable Rights> rights;

    private @Nullable Relay relay;
    private @Nullable Params params;
    private byte @Nullable [] received;
    private @Nullable String problemCode;
    private @Nullable StreamSinkChannel out;
    private boolean holds;
    private boolean released;
    private volatile @Nullable Departure departure;

    public Call(HttpServerExchange exchange, AsyncStore store, Bounds bounds, Supplier<@Nullable Rights> rights) {
        this.exchange = exchange;
        this.store = store;
        this.bounds = bounds;
        this.rights = rights;
    }

    /** Makes this a request that another node has passed on. Call it before anything else. */
    public Call over(Relay instead) {
        relay = instead;
        return this;
    }

    public @Nullable Relay relay() {
        return relay;
    }

    private XnioIoThread ioThread() {
        return relay != null ? relay.thread() : exchange.getIoThread();
    }

    public HttpServerExchange exchange() {
        return exchange;
    }

    public AsyncStore store() {
        return store;
    }

    public StoreOptions options() {
        return store.options();
    }

    Bounds bounds() {
        return bounds;
    }

    /** The caller's rights as they are now, so that a watch ends when its token is revoked. */
    public Rights rights() {
        Rights now = rights.get();
        if (now == null) {
            throw HttpProblem.unauthenticated();
        }
        return now;
    }

    /** For an answer that must be given even if the token has just been revoked. */
    public Rights rightsOrNone() {
        return Objects.requireNonNullElse(rights.get(), Rights.NONE);
    }

    public void requireRead(Target target) {
        if (!rights().mayRead(target)) {
            throw HttpProblem.forbidden("This token may not read " + target);
        }
    }

    /** For a query that is, or becomes, a condition: its outcome tells of all that it could match. Null is the whole log. */
    public void requireRead(@Nullable Query query) {
        if (!rights().mayRead(query)) {
            throw HttpProblem.forbidden(
                    "In \"unless\" or a transaction, each item of a query needs a path, prefix or stream that this token may read");
        }
    }

    public void requireWrite(Target target) {
        if (!rights().mayWrite(target)) {
            throw HttpProblem.forbidden("This token may not write " + target);
        }
    }

    /** The URL's path, not decoded. */
    public String rawPath() {
        String uri = exchange.getRequestURI();
        int slash = exchange.isHostIncludedInRequestURI() ? uri.indexOf('/', uri.indexOf("//") + 2) : 0;
        return slash < 0 ? "/" : uri.substring(slash);
    }

    public Params params() {
        if (params == null) {
            params = Params.parse(exchange.getQueryString());
        }
        return params;
    }

    /** Goes on once {@link #params} has them all, which for a read by POST means after its body. */
    public void whenParamsAreRead(Runnable next) {
        if (!isReadByPost()) {
            next.run();
            return;
        }
        Body.refusePatchTypes(this);
        Params ofUrl = params();
        then(
                Body.read(
                        this,
                        body -> completedFuture(Map.entry(
                                body,
                                body.length == 0
                                        ? ofUrl
                                        : ofUrl.with(Body.parse(this, body, Documents.Role.REQUEST))))),
                read -> {
                    received = read.getKey();
                    params = read.getValue();
                    next.run();
                });
    }

    /** The unzipped body, if it has been read already. A follower may yet have to pass it on. */
    byte @Nullable [] received() {
        return received;
    }

    /** Goes on with what the parameters say. Those of a body may be too much for an I/O thread. */
    public <T> void parse(Supplier<T> parser, Consumer<T> next) {
        if (received == null || received.length <= SMALL_BYTES) {
            next.accept(parser.get());
        } else {
            then(onWorker(parser::get), next);
        }
    }

    /** A header that may come once. */
    public @Nullable String header(HttpString name) {
        HeaderValues values = exchange.getRequestHeaders().get(name);
        if (values != null && values.size() > 1) {
            throw StoreException.invalid("The header " + name + " is given more than once");
        }
        return values == null ? null : values.getFirst();
    }

    public @Nullable String accept() {
        HeaderValues values = exchange.getRequestHeaders().get(Headers.ACCEPT);
        return values == null ? null : String.join(",", values);
    }

    /** Sets a header of the answer, unless the value is null. */
    public Call set(HttpString name, @Nullable Object value) {
        if (value != null) {
            exchange.getResponseHeaders().put(name, value.toString());
        }
        return this;
    }

    /** Tells caches that the answer depends on a header of the request. */
    public void variesBy(HttpString name) {
        HeaderValues named = exchange.getResponseHeaders().get(Headers.VARY);
        if (named == null || !named.contains(name.toString())) {
            exchange.getResponseHeaders().add(Headers.VARY, name.toString());
        }
    }

    /** Counts this request among the watchers until it ends, or its client goes. */
    public void countAsWatcher() {
        hold(bounds.watchers(), 1);
        departure = Departure.watch(exchange);
    }

    /** Returns a watcher's wait, which is cancelled if its client goes. */
    public <T> CompletableFuture<T> whileThere(CompletableFuture<T> wait) {
        if (departure != null) {
            departure.cancels(wait);
        }
        return wait;
    }

    public boolean isWatcher() {
        return departure != null;
    }

    void hold(Allowance allowance, long amount) {
        if (!tryHold(allowance, amount)) {
            throw allowance.refusal();
        }
    }

    private synchronized boolean tryHold(Allowance allowance, long amount) {
        holds = true;
        return released || allowance.take(this, amount);
    }

    /** Refuses a write whose answer may be large while there is no room for one, since it cannot be refused later. */
    public void requireRoomToAnswer() {
        hold(bounds.answers(), SMALL_BYTES);
        bounds.answers().keepOnly(this, 0);
    }

    /** Gives back all that the request holds. */
    public synchronized void release() {
        released = true;
        if (holds) {
            List.of(bounds.bodies(), bounds.answers(), bounds.watchers()).forEach(each -> each.keepOnly(this, 0));
        }
    }

    /** The code of the problem that was sent, if any. */
    public @Nullable String problemCode() {
        return problemCode;
    }

    /** Runs a step of the request, and answers whatever it throws. */
    public void run(Runnable step) {
        if (departure != null && departure.hasHappened()) {
            return;
        }
        try {
            step.run();
        } catch (RuntimeException failure) {
            fail(failure);
        }
    }

    /** Goes on with a result, on the I/O thread. */
    public <T> void then(CompletableFuture<T> result, Consumer<T> next) {
        var unused = result.whenComplete((value, failure) -> onIoThread(() -> {
            if (failure == null) {
                next.accept(value);
            } else {
                fail(failure);
            }
        }));
    }

    void onIoThread(Runnable step) {
        if (Thread.currentThread().equals(ioThread())) {
            run(step);
        } else {
            ioThread().execute(() -> run(step));
        }
    }

    /** Does work that is too much for an I/O thread. */
    public <T> CompletableFuture<T> onWorker(Callable<T> work) {
        return store.onWorker(work);
    }

    public void fail(Throwable failure) {
        sendProblem(Problems.of(failure));
    }

    public void refuse(Refusal refusal) {
        sendProblem(Problems.of(refusal, rights()));
    }

    private void sendProblem(JsonObject problem) {
        if (exchange.isResponseStarted()) {
            IoUtils.safeClose(exchange.getConnection());
            return;
        }
        Fields fields = new Fields(problem, "A problem");
        int status = (int) fields.count("status");
        problemCode = fields.text("code");
        set(Headers.RETRY_AFTER, status == 429 || status == 503 || status == 507 ? 1 : null);
        set(Headers.WWW_AUTHENTICATE, status == 401 ? "Bearer" : null);
        set(Headers.CACHE_CONTROL, "no-store");
        Json explained = status == 412
                ? problem.with("detail", Json.of(EntityTags.explain(this, fields.text("detail"))))
                : problem;
        write(status, "application/problem+json", explained.toBytes());
    }

    /** Answers with JSON, or with YAML if that is asked for. */
    public void send(int status, Json body) {
        variesBy(Headers.ACCEPT);
        boolean yaml = MediaType.prefersYaml(accept());
        if (body.byteSize() <= SMALL_BYTES && !yaml) {
            write(status, JSON, body.toBytes());
            return;
        }
        // Until it is rendered, it counts as a tree, which may be many times its text.
        whenHeld(
                Math.max(body.byteSize(), body.heapBytes()),
                () -> then(render(body, yaml), bytes -> {
                    bounds.answers().keepOnly(this, bytes.length);
                    write(status, yaml ? "application/yaml" : JSON, bytes);
                }));
    }

    private CompletableFuture<byte[]> render(Json body, boolean yaml) {
        return onWorker(() -> yaml ? body.toYaml().getBytes(UTF_8) : body.toBytes())
                .exceptionally(failure -> {
                    throw isRead()
                            ? AsyncStore.faultOf(failure)
                            : new StoreException(
                                    Code.OUTCOME_UNKNOWN,
                                    "The answer could not be made; retry with the write's id",
                                    failure);
                });
    }

    public void send(int status, String contentType, byte[] body) {
        whenHeld(body.length, () -> write(status, contentType, body));
    }

    /** A read that finds no room is refused. The answer to a write waits, since 429 promises that nothing was written. */
    void whenHeld(long bytes, Runnable next) {
        if (bytes <= SMALL_BYTES || tryHold(bounds.answers(), bytes)) {
            next.run();
        } else if (isRead()) {
            throw bounds.answers().refusal();
        } else {
            ioThread().executeAfter(() -> run(() -> whenHeld(bytes, next)), WAIT_MILLIS, TimeUnit.MILLISECONDS);
        }
    }

    public boolean isRead() {
        return exchange.getRequestMethod().equals(Methods.GET)
                || exchange.getRequestMethod().equals(Methods.HEAD)
                || isReadByPost();
    }

    private boolean isReadByPost() {
        return exchange.getRequestMethod().equals(Methods.POST) && READS_BY_POST.contains(rawPath());
    }

    /** Answers a HEAD for which the length of the GET's body is not known. */
    public void sendHead() {
        // With the channel taken, the answer does not claim a length of 0.
        exchange.getResponseChannel();
        exchange.endExchange();
    }

    public void send(int status) {
        exchange.setStatusCode(status);
        if (relay != null) {
            relay.answer().complete(new byte[0]);
        } else {
            exchange.endExchange();
        }
    }

    private void write(int status, String contentType, byte[] body) {
        exchange.setStatusCode(status).setResponseContentLength(body.length);
        set(Headers.CONTENT_TYPE, contentType);
        if (relay != null) {
            relay.answer().complete(body);
        } else if (body.length <= SMALL_BYTES) {
            exchange.getResponseSender().send(ByteBuffer.wrap(body));
        } else {
            writePart(body, exchange::endExchange);
        }
    }

    /** A body for one of the store's threads to write, which waits while the socket is full. */
    public OutputStream blockingOutput() {
        return new BufferedOutputStream(new BlockingOutput(this), 1 << 16);
    }

    /** Sends part of an answer, and goes on once the socket has taken it. */
    void writePart(byte[] bytes, Runnable next) {
        if (out == null) {
            out = exchange.getResponseChannel();
        }
        Sending.start(this, out, bytes, next);
    }
}
