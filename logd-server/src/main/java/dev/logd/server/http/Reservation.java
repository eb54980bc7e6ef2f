package dev.logd.server.http;

import java.util.List;
import java.util.concurrent.TimeUnit;

/** What one request holds of the daemon's memory and of its places for watchers. */
public final class Reservation {
    private static final int WAIT_MILLIS = 20;

    private final Call call;
    private final RequestLimits bounds;
    private boolean holds;
    private boolean released;

    Reservation(Call call, RequestLimits bounds) {
        this.call = call;
        this.bounds = bounds;
    }

    void holdBody(long bytes) {
        hold(bounds.bodies(), bytes);
    }

    void hold(Quota allowance, long amount) {
        if (!tryHold(allowance, amount)) {
            throw allowance.refusal();
        }
    }

    private synchronized boolean tryHold(Quota allowance, long amount) {
        holds = true;
        return released || allowance.take(this, amount);
    }

    /** Refuses a write whose answer may be large while there is no room for one, since it cannot be refused later. */
    public void requireRoomToAnswer() {
        hold(bounds.answers(), Call.SMALL_BYTES);
        bounds.answers().keepOnly(this, 0);
    }

    /** Gives back all that the request holds. */
    public synchronized void release() {
        released = true;
        if (holds) {
            List.of(bounds.bodies(), bounds.answers(), bounds.watchers()).forEach(each -> each.keepOnly(this, 0));
        }
    }

    /** A read that finds no room is refused. The answer to a write waits, since 429 promises that nothing was written. */
    void whenHeld(long bytes, Runnable next) {
        if (bytes <= Call.SMALL_BYTES || tryHold(bounds.answers(), bytes)) {
            next.run();
        } else if (call.isRead()) {
            throw bounds.answers().refusal();
        } else {
            call.ioThread()
                    .executeAfter(() -> call.run(() -> whenHeld(bytes, next)), WAIT_MILLIS, TimeUnit.MILLISECONDS);
        }
    }
}
