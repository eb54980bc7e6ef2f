package dev.logd.storage.write;

import dev.logd.storage.Prefix;
import dev.logd.storage.disk.Faults;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** One request in the pipeline, through all its attempts. One thread works on it at a time. */
final class Job {
    /** Where an attempt runs. */
    enum Place {
        /** With a small budget, and only what is in memory. */
        CALLER,
        WORKER,
        /** One request at a time, with its targets reserved, so that no other write to them overtakes it. */
        CONTENDED
    }

    final CommitRequest request;
    final List<String> ids;
    final String digest;
    final CompletableFuture<CommitResult> answer = new CompletableFuture<>();
    Place place = Place.CALLER;
    int racesLost;

    /** The prefix on which it waits for its turn, if it has one. */
    final @Nullable Prefix turn;

    Job(CommitRequest request) {
        this.request = request;
        this.ids = request.ids();
        this.digest = ids.isEmpty() ? "" : request.digest();
        Prefix selected = null;
        for (Step step : request.steps()) {
            selected = selected != null ? selected : step.selects();
        }
        this.turn = selected;
    }

    /** Runs some of its work, and answers with whatever that throws. */
    void run(Runnable work) {
        try {
            work.run();
        } catch (RuntimeException | OutOfMemoryError | StackOverflowError failure) {
            answer.completeExceptionally(Faults.of(failure));
        }
    }

    void answerWith(CompletableFuture<CommitResult> result) {
        var unused = result.handle((given, failure) ->
                failure == null ? answer.complete(given) : answer.completeExceptionally(Faults.of(failure)));
    }
}
