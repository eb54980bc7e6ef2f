package dev.logd.server.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.logd.server.harness.Http;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Stands between a client and a daemon, and spoils the answers that it is told to. */
final class FaultyProxy implements AutoCloseable {
    enum Fault {
        NONE,
        /** The daemon acts, and the connection closes with no answer. */
        DROP,
        /** The daemon acts, and the answer stops after its first byte. */
        STALL,
        /** The daemon acts, and the answer is that nobody knows. */
        UNKNOWN,
        /** The daemon is not asked. */
        OVERLOADED,
        UNAVAILABLE
    }

    private static final List<String> FORWARDED = List.of("Content-Type", "Idempotency-Key", "If-Match");

    private final HttpServer server;
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final Http daemon;
    private final Supplier<Fault> faults;
    private final AtomicInteger spoiled = new AtomicInteger();

    static {
        // Otherwise each answer waits 40 ms between its headers and its body.
        System.setProperty("sun.net.httpserver.nodelay", "true");
    }

    FaultyProxy(Http daemon, Supplier<Fault> faults) throws IOException {
        this.daemon = daemon;
        this.faults = faults;
        server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", this::handle);
        server.setExecutor(threads);
        server.start();
    }

    /** These faults in turn, over and over. */
    static FaultyProxy cycling(Http daemon, Fault... faults) throws IOException {
        AtomicInteger requests = new AtomicInteger();
        return new FaultyProxy(daemon, () -> faults[requests.getAndIncrement() % faults.length]);
    }

    String url() {
        return "http://127.0.0.1:" + server.getAddress().getPort();
    }

    int spoiled() {
        return spoiled.get();
    }

    private void handle(HttpExchange exchange) throws IOException {
        Fault fault = faults.get();
        spoiled.addAndGet(fault == Fault.NONE ? 0 : 1);
        byte[] body = exchange.getRequestBody().readAllBytes();
        switch (fault) {
            case OVERLOADED -> refuse(exchange, 429, "overloaded");
            case UNAVAILABLE -> refuse(exchange, 503, "unavailable");

            case NONE -> {
                Http.Reply reply = forward(exchange, body);
                reply.headers().map().forEach(exchange.getResponseHeaders()::put);
                answer(exchange, reply.status(), reply.bytes());
            }
            case UNKNOWN -> {
                forward(exchange, body);
                refuse(exchange, 500, "outcome_unknown");
            }
            case DROP -> {
                forward(exchange, body);
                throw new IOException("The server closes the connection of a handler that throws");
            }
            case STALL -> {
                exchange.sendResponseHeaders(forward(exchange, body).status(), 100);
                exchange.getResponseBody().write('{');
                exchange.getResponseBody().flush();
            }
        }
    }

    private Http.Reply forward(HttpExchange exchange, byte[] body) {
        String[] headers = FORWARDED.stream()
                .filter(exchange.getRequestHeaders()::containsKey)
                .flatMap(name -> Stream.of(name, exchange.getRequestHeaders().getFirst(name)))
                .toArray(String[]::new);
        return daemon.send(exchange.getRequestMethod(), exchange.getRequestURI().toString(), body, headers);
    }

    private static void refuse(HttpExchange exchange, int status, String code) throws IOException {
        exchange.getResponseHeaders().set("Content-Type", "application/problem+json");
        String problem = "{\"code\": \"" + code + "\", \"detail\": \"Staged\", \"novel\": [{}]}";
        answer(exchange, status, problem.getBytes(UTF_8));
    }

    private static void answer(HttpExchange exchange, int status, byte[] body) throws IOException {
        exchange.sendResponseHeaders(status, body.length == 0 ? -1 : body.length);
        exchange.getResponseBody().write(body);
        exchange.close();
    }

    @Override
    public void close() {
        server.stop(0);
        threads.shutdownNow();
    }
}
