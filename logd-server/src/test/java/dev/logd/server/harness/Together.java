package dev.logd.server.harness;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

/** Runs clients at the same moment. */
public final class Together {
    public interface Client<T> {
        T run(int number) throws Exception;
    }

    private Together() {}

    /** Each client's result, in order; fails if any of them does. */
    public static <T> List<T> run(int clients, Client<T> client) throws Exception {
        return run(clients, Duration.ofMinutes(10), client);
    }

    public static <T> List<T> run(int clients, Duration patience, Client<T> client) throws Exception {
        ExecutorService pool = Executors.newFixedThreadPool(clients);
        CyclicBarrier start = new CyclicBarrier(clients);
        try {
            List<Future<T>> running = IntStream.range(0, clients)
                    .mapToObj(number -> pool.submit(() -> {
                        start.await();
                        return client.run(number);
                    }))
                    .toList();
            List<T> results = new ArrayList<>();
            for (Future<T> each : running) {
                results.add(each.get(patience.toMillis(), TimeUnit.MILLISECONDS));
            }
            return results;
        } finally {
            pool.shutdownNow();
        }
    }
}
