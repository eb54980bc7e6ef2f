package dev.logd.storage.write;

import dev.logd.storage.Code;
import dev.logd.storage.StoreException;
import dev.logd.storage.disk.Faults;
import dev.logd.storage.schedule.Scheduler;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.DoubleSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Bounds the requests in the pipeline, and slows them, gently at first, when checkpoints fall behind. */
final class BackPressure {
    private static final int MAX_IN_FLIGHT = 20_000;
    private static final long MAX_PAUSE_MICROS = 100_000;
    private static final long MAX_WAIT_MICROS = 30_000_000;

    private final Scheduler scheduler;
    private final DoubleSupplier backlog;
    private final Supplier<@Nullable StoreException> fault;
    private final AtomicInteger inFlight = new AtomicInteger();
    private final CompletableFuture<Void> drained = new CompletableFuture<>();
    private volatile boolean closing;

    /** Above a backlog of 0 writers are slowed, and from 1 on they are held. A fault says why it will not shrink. */
    BackPressure(Scheduler scheduler, DoubleSupplier backlog, Supplier<@Nullable StoreException> fault) {
        this.scheduler = scheduler;
        this.backlog = backlog;
        this.fault = fault;
    }

    /** Counts a job until it is answered, or refuses it. */
    void enter(Job job) {
        int others = inFlight.getAndIncrement();
        var unused = job.answer.handle(
                (answer, failure) -> inFlight.decrementAndGet() == 0 && closing && drained.complete(null));
        if (closing) {
            throw Faults.closed();
        }
        if (others >= MAX_IN_FLIGHT) {
            throw new StoreException(Code.OVERLOADED, "Too many writes are waiting; nothing was written");
        }
    }

    void whenThereIsRoom(Job job, long waitedMicros, Runnable next) {
        double behind = backlog.getAsDouble();
        if (behind <= 0 || (behind < 1 && waitedMicros > 0) || closing) {
            next.run();
            return;
        }
        StoreException why = behind >= 1 ? fault.get() : null;
        if (why != null) {
            throw why;
        }
        if (waitedMicros > MAX_WAIT_MICROS) {
            throw new StoreException(Code.OVERLOADED, "Checkpoints are behind; nothing was written");
        }
        long pause = behind < 1 ? 1 + (long) (MAX_PAUSE_MICROS * Math.pow(behind, 3)) : MAX_PAUSE_MICROS / 5;
        scheduler.after(pause, () -> job.run(() -> whenThereIsRoom(job, waitedMicros + pause, next)));
    }

    boolean isClosing() {
        return closing;
    }

    CompletableFuture<Void> drain() {
        closing = true;
        if (inFlight.get() == 0) {
            drained.complete(null);
        }
        return drained;
    }
}
