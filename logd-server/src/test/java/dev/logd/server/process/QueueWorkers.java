package dev.logd.server.process;

import dev.logd.server.harness.Http;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.util.UUID;
import java.util.function.Supplier;

/**
 * A process of {@link QueueTrial}'s workers, which ends when its input does. Its arguments are the daemon's URL and the
 * number of workers. It prints a line for each answer: {@code Claimed PATH COMMIT}, {@code Completed PATH COMMIT}, or
 * {@code refused SENT ANSWERED} with times in milliseconds.
 */
public final class QueueWorkers {
    static final long LEASE_MILLIS = 3000;

    private final Http http;
    private final boolean waits;
    private long sentMillis;

    private QueueWorkers(Http http, boolean waits) {
        this.http = http;
        this.waits = waits;
    }

    public static void main(String[] args) throws IOException {
        Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> {
            failure.printStackTrace();
            Runtime.getRuntime().halt(1);
        });
        for (int i = 0; i < Integer.parseInt(args[1]); i++) {
            QueueWorkers worker = new QueueWorkers(new Http(URI.create(args[0])), i % 2 == 0);
            new Thread(worker::work).start();
        }
        System.in.readAllBytes();
        System.exit(0);
    }

    private void work() {
        while (true) {
            String claim = """
                    {"match":{"state":"ready","runAt":{"$lte":{"$now":0}}},"sort":["-/priority","/runAt"],"limit":1,
                     "patch":{"runAt":{"$now":"%dms"},"tries":{"$inc":1}},"type":"Claimed","id":"%s"}""".formatted(LEASE_MILLIS, UUID.randomUUID());
            Http.Reply claimed = decided(() -> http.patch("/v1/docs/jobs/" + (waits ? "?wait=1" : ""), claim));
            if (claimed.status() == 200) {
                report("Claimed", claimed.string("/writes/0/path"), claimed.number("/commit"));
                complete(claimed.string("/writes/0/path"), claimed.number("/commit"));
            } else {
                claimed.expect(409, "count_mismatch");
                report("refused", sentMillis, System.currentTimeMillis());
                pause();
            }
        }
    }

    /** The claim's seq fences off a worker whose lease has passed to another. */
    private void complete(String job, long seq) {
        String completion = """
                {"ifSeq":%d,"patch":{"state":"done","runAt":{"$now":0}},"type":"Completed","id":"%s"}""".formatted(seq, UUID.randomUUID());
        Http.Reply completed = decided(() -> http.patch("/v1/docs" + job, completion));
        if (completed.status() == 200) {
            report("Completed", job, completed.number("/commit"));
        } else {
            completed.expect(409, "seq_mismatch");
        }
    }

    /** Sends again while the daemon is away or busy. */
    private Http.Reply decided(Supplier<Http.Reply> request) {
        while (true) {
            try {
                sentMillis = System.currentTimeMillis();
                Http.Reply reply = request.get();
                if (reply.status() != 429 && reply.status() != 503) {
                    return reply;
                }
            } catch (UncheckedIOException noAnswer) {
                // The id makes it safe to send again.
            }
            pause();
        }
    }

    /** One write for each line, so that a kill tears none. */
    private static void report(String what, Object first, long second) {
        System.out.print(what + " " + first + " " + second + "\n");
    }

    private static void pause() {
        try {
            Thread.sleep(100);
        } catch (InterruptedException interrupted) {
            throw new IllegalStateException(interrupted);
        }
    }
}
