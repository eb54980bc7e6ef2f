package dev.logd.storage.engine;

import dev.logd.storage.disk.Faults;
import dev.logd.storage.disk.Io;
import dev.logd.storage.schedule.Scheduler;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a store does of its own accord, on a tick of one second. */
final class PeriodicTasks {
    private static final Logger LOG = LoggerFactory.getLogger(PeriodicTasks.class);
    private static final long TICK_MICROS = 1_000_000;

    private final Scheduler scheduler;
    private final List<Chore> all = new ArrayList<>();
    private volatile boolean stopped;

    private record Chore(String name, long everyTicks, Supplier<CompletableFuture<?>> start, AtomicBoolean busy) {}

    PeriodicTasks(Scheduler scheduler) {
        this.scheduler = scheduler;
    }

    /** Adds a chore, which is not started again while it is under way. */
    void every(long seconds, String name, Supplier<CompletableFuture<?>> start) {
        all.add(new Chore(name, seconds, start, new AtomicBoolean()));
    }

    void every(long seconds, String name, Scheduler.Lane lane, Io.Task task) {
        every(
                seconds,
                name,
                () -> scheduler.call(lane, () -> {
                    task.run();
                    return true;
                }));
    }

    void start() {
        scheduler.after(TICK_MICROS, () -> tick(1));
    }

    void stop() {
        stopped = true;
    }

    private void tick(long count) {
        if (stopped) {
            return;
        }
        scheduler.after(TICK_MICROS, () -> tick(count + 1));
        for (Chore chore : all) {
            if (count % chore.everyTicks() == 0 && chore.busy().compareAndSet(false, true)) {
                var unused = chore.start().get().whenComplete((done, failure) -> {
                    chore.busy().set(false);
                    if (failure != null && !stopped) {
                        LOG.warn(
                                "{} failed: {}",
                                chore.name(),
                                Faults.of(failure).getMessage());
                    }
                });
            }
        }
    }
}
