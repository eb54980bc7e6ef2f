package dev.logd.server.access;

import static java.util.Objects.requireNonNull;

import dev.logd.match.ValueException;
import dev.logd.storage.StoreException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The tokens of a file, kept up to date with it. While the file cannot be read, no token is valid. */
public final class Tokens implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Tokens.class);
    private static final long POLL_MILLIS = 200;

    private final Path file;
    private final ScheduledExecutorService poller;
    private volatile Map<String, Rights> byHash = Map.of();
    private byte @Nullable [] loaded;
    private boolean failing;

    public Tokens(Path file) {
        this.file = file;
        try {
            load();
        } catch (IOException | StoreException | ValueException failure) {
            throw StoreException.invalid("Cannot read the tokens in " + file + ": " + failure.getMessage()
                    + ". Make them with: logd token create");
        }
        poller = Executors.newSingleThreadScheduledExecutor(task -> new Thread(task, "logd-tokens"));
        var unused = poller.scheduleWithFixedDelay(this::reload, POLL_MILLIS, POLL_MILLIS, TimeUnit.MILLISECONDS);
    }

    /** The rights behind an {@code Authorization} header, or null if it names no token. */
    public @Nullable Rights rightsOf(@Nullable String authorization) {
        boolean isBearer = authorization != null && authorization.regionMatches(true, 0, "Bearer ", 0, 7);
        return isBearer
                ? byHash.get(
                        Token.hashOf(requireNonNull(authorization).substring(7).strip()))
                : null;
    }

    private void load() throws IOException {
        byte[] bytes = Files.readAllBytes(file);
        if (!Arrays.equals(bytes, loaded)) {
            Map<String, Rights> all = new HashMap<>();
            Token.parseAll(bytes).forEach(token -> all.put(token.sha256(), token.rights()));
            byHash = all;
            loaded = bytes;
        }
    }

    private void reload() {
        try {
            load();
            failing = false;
        } catch (IOException | RuntimeException failure) {
            if (!failing) {
                LOG.error("No token is valid until {} can be read again: {}", file, failure.toString());
            }
            failing = true;
            loaded = null;
            byHash = Map.of();
        }
    }

    @Override
    public void close() {
        poller.shutdown();
    }
}
