package dev.logd.server.contract;

import dev.logd.server.harness.Http;
import dev.logd.server.harness.Logd;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.UUID;
import java.util.stream.Stream;

/**
 * The one daemon that this package's tests share: that at {@code -Dlogd.url}, or else one started here. The tests run
 * one at a time, on paths of their own, and neither restart it nor expect it to be empty.
 */
final class Contract {
    private static Http http;

    private Contract() {}

    static synchronized Http http() {
        if (http == null) {
            String url = System.getProperty("logd.url");
            http = url == null ? start() : new Http(URI.create(url));
        }
        return http;
    }

    /** A path that nothing has used. */
    static String fresh() {
        return "/t" + UUID.randomUUID().toString().substring(0, 8);
    }

    private static Http start() {
        try {
            Path data = Files.createTempDirectory("logd-contract");
            Logd logd = Logd.serve(data, "--long-poll-timeout", "1", "--heartbeat", "200ms");
            Runtime.getRuntime().addShutdownHook(new Thread(() -> remove(logd, data)));
            return logd.http();
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    private static void remove(Logd logd, Path data) {
        logd.kill();
        try (Stream<Path> files = Files.walk(data)) {
            for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(file);
            }
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }
}
