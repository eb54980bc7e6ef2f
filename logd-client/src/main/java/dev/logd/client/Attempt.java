package dev.logd.client;

import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One try of a command given to {@link Logd#run}, for the command's thread alone. All reads see one commit, which the
 * first of them fixes. Writes wait until the command returns, so read a document before writing it.
 */
public final class Attempt {
    private final Logd logd;
    private final Map<String, Document> documents = new LinkedHashMap<>();
    private final Map<String, Query> queries = new LinkedHashMap<>();
    private final List<Write> writes = new ArrayList<>();
    private final Set<String> changedPaths = new HashSet<>();
    private final List<Unless> unless = new ArrayList<>();
    private @Nullable ReadScope view;
    private long snapshot;
    private boolean ended;

    /** What a command returned, and its receipt if it wrote. */
    record Outcome<T>(T result, @Nullable Receipt receipt) {}

    private Attempt(Logd logd) {
        this.logd = logd;
    }

    static <T> Outcome<T> run(Logd logd, int maxAttempts, Function<Attempt, T> command) {
        Backoff backoff = new Backoff(4, 500);
        for (int number = 1; ; number++) {
            Attempt attempt = new Attempt(logd);
            T result;
            try {
                result = command.apply(attempt);
            } finally {
                attempt.ended = true;
            }
            try {
                return new Outcome<>(result, attempt.commit());
            } catch (LogdException refusal) {
                if (number == maxAttempts || refusal.failures().stream().noneMatch(attempt::isStaleRead)) {
                    throw refusal;
                }
                String count = "attempt " + (number + 1) + " of " + maxAttempts;
                Transport.LOG.log(Level.INFO, "Running a command again, " + count + ". " + refusal.getMessage());
            }
            try {
                Thread.sleep(backoff.nextMillis());
            } catch (InterruptedException interrupt) {
                throw Transport.interrupted(interrupt);
            }
        }
    }

    /** The commit will need this path to be unchanged, also if the document is absent. */
    public Document get(String path) {
        requireOpen();
        if (changedPaths.contains(path)) {
            throw readAfterWrite(path);
        }
        return documents.computeIfAbsent(path, unread -> view().get(unread, null));
    }

    /** The commit will need everything below the prefix to be unchanged. */
    public Listing list(String prefix) {
        requireOpen();
        if (changedPaths.stream().anyMatch(path -> path.startsWith(prefix))) {
            throw readAfterWrite(prefix);
        }
        Listing listing = new Listing(view(), prefix);
        note(Query.prefix(prefix));
        return listing;
    }

    /** The commit will need the query to select nothing new. This command's own writes are not in the log yet. */
    public Log log(Query query) {
        requireOpen();
        note(query);
        return new Log(view(), query);
    }

    public void put(String path, @Nullable Object value) {
        write(Write.put(path, value));
    }

    public void patch(String path, Patch patch) {
        write(Write.patch(path, patch));
    }

    public void delete(String path) {
        write(Write.delete(path));
    }

    /** Adds any write. If a condition of its own is false, the command is not run again. */
    public void write(Write write) {
        requireOpen();
        writes.add(write);
        write.changedPath().ifPresent(changedPaths::add);
    }

    /** Guards the writes. If it fails, the command is not run again. */
    public void unless(Unless guard) {
        requireOpen();
        unless.add(guard);
    }

    private ReadScope view() {
        if (view == null) {
            snapshot = logd.newestCommit();
            view = new ReadScope(logd.transport(), snapshot, null);
        }
        return view;
    }

    private void note(Query query) {
        queries.put(query.toString(), query);
    }

    private @Nullable Receipt commit() {
        if (writes.isEmpty()) {
            return null;
        }
        // The checks go last, so that a failure's index is that of the command's own write.
        List<Write> checked = new ArrayList<>(writes);
        documents.forEach((path, read) -> checked.add(Write.check(path).ifSeq(read.seq())));
        List<Unless> guards = new ArrayList<>(unless);
        queries.values().forEach(query -> guards.add(Unless.any(query).after(snapshot)));
        return logd.commit(checked, guards);
    }

    /**
     * A failure does not say which {@code unless} it is about. One past the snapshot may be the command's own, but then
     * the next attempt finds it within its snapshot, and stops.
     */
    private boolean isStaleRead(Failure failure) {
        return failure.write().isPresent()
                ? failure.write().getAsLong() >= writes.size()
                : !queries.isEmpty() && failure.commit().orElse(0) > snapshot;
    }

    private void requireOpen() {
        if (ended) {
            throw new IllegalStateException("The command has returned; use an attempt only inside it");
        }
    }

    private static IllegalStateException readAfterWrite(String path) {
        return new IllegalStateException("A read of " + path + " would miss this command's write to it; read first");
    }
}
