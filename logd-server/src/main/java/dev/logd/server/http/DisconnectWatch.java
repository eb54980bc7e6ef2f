package dev.logd.server.http;

import io.undertow.connector.PooledByteBuffer;
import io.undertow.server.Connectors;
import io.undertow.server.HttpServerExchange;
import io.undertow.server.protocol.http.HttpServerConnection;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.xnio.IoUtils;
import org.xnio.XnioExecutor;

/**
 * Ends a waiting request whose client has gone. Undertow does not read from a connection while it owes an answer, and
 * tells nobody of a reset HTTP/2 stream, so this looks now and then.
 */
final class DisconnectWatch {
    private static final int LOOK_MILLIS = 500;

    private final HttpServerExchange exchange;
    private XnioExecutor.@Nullable Key timer;
    private volatile @Nullable Future<?> wait;
    private volatile boolean gone;

    private DisconnectWatch(HttpServerExchange exchange) {
        this.exchange = exchange;
    }

    /** Call it on the I/O thread. */
    static DisconnectWatch watch(HttpServerExchange exchange) {
        DisconnectWatch departure = new DisconnectWatch(exchange);
        departure.lookLater();
        exchange.addExchangeCompleteListener((done, next) -> {
            if (departure.timer != null) {
                departure.timer.remove();
            }
            next.proceed();
        });
        return departure;
    }

    boolean hasHappened() {
        return gone;
    }

    /** Takes the place of the wait before it. */
    void cancels(Future<?> next) {
        wait = next;
        if (gone) {
            next.cancel(false);
        }
    }

    private void lookLater() {
        timer = exchange.getIoThread().executeAfter(this::look, LOOK_MILLIS, TimeUnit.MILLISECONDS);
    }

    private void look() {
        if (lookNow()) {
            lookLater();
        }
    }

    /** Returns whether the client still waits. Call it on the I/O thread. */
    boolean lookNow() {
        if (gone || exchange.isComplete()) {
            return false;
        }
        if (isThere()) {
            return true;
        }
        gone = true;
        IoUtils.safeClose(exchange.getConnection());
        exchange.endExchange();
        Future<?> current = wait;
        if (current != null) {
            current.cancel(false);
        }
        return false;
    }

    private boolean isThere() {
        if (!exchange.getConnection().isOpen()) {
            return false;
        }
        if (!(exchange.getConnection() instanceof HttpServerConnection connection)) {
            return Connectors.getConduitSinkChannel(exchange).isOpen();
        }
        if (!exchange.isRequestComplete()) {
            return true;
        }
        // What the client has sent beyond this request is the start of its next one. One buffer of that is kept.
        PooledByteBuffer ahead = connection.getExtraBytes();
        PooledByteBuffer pooled = ahead == null ? connection.getByteBufferPool().allocate() : ahead;
        ByteBuffer buffer =
                ahead == null ? pooled.getBuffer() : pooled.getBuffer().compact();
        int count;
        try {
            count = buffer.hasRemaining()
                    ? connection.getOriginalSourceConduit().read(buffer)
                    : 0;
        } catch (IOException reset) {
            count = -1;
        }
        if (buffer.flip().hasRemaining()) {
            connection.setExtraBytes(pooled);
        } else if (ahead == null) {
            pooled.close();
        }
        return count >= 0;
    }
}
