package dev.logd.storage.write;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.logd.storage.Prefix;
import dev.logd.storage.schedule.Scheduler;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/** Runs the tasks of each prefix one at a time, in order. Claims on one queue then see each other and never race. */
final class Turns {
    private static final int TASKS_A_VISIT = 64;

    private final Scheduler scheduler;

    /** A prefix is here while a worker serves it. */
    @GuardedBy("this")
    private final Map<Prefix, ArrayDeque<Runnable>> waiting = new HashMap<>();

    Turns(Scheduler scheduler) {
        this.scheduler = scheduler;
    }

    /** The task must not throw. */
    synchronized void run(Prefix prefix, Runnable task) {
        if (!waiting.containsKey(prefix)) {
            scheduler.run(Scheduler.Lane.WORK, () -> serve(prefix));
        }
        waiting.computeIfAbsent(prefix, unused -> new ArrayDeque<>()).add(task);
    }

    private void serve(Prefix prefix) {
        for (int served = 0; served < TASKS_A_VISIT; served++) {
            Runnable task = next(prefix);
            if (task == null) {
                return;
            }
            task.run();
        }
        try {
            scheduler.run(Scheduler.Lane.WORK, () -> serve(prefix));
        } catch (RejectedExecutionException closing) {
            serve(prefix);
        }
    }

    private synchronized @Nullable Runnable next(Prefix prefix) {
        Runnable task = requireNonNull(waiting.get(prefix)).poll();
        if (task == null) {
            waiting.remove(prefix);
        }
        return task;
    }
}
