package dev.logd.server.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.logd.client.ConflictException;
import dev.logd.client.Logd;
import dev.logd.client.LogdException;
import dev.logd.server.harness.Http;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Timeout;

/** One daemon for all the tests of the client, which keep to paths of their own. It ends with the JVM. */
@Timeout(120)
abstract class WithDaemon {
    static final Logger CLIENT_LOG = Logger.getLogger("dev.logd.client");

    static Http http;
    static Logd logd;

    record Account(String status, long balance) {}

    @BeforeAll
    static void startOnce() throws IOException {
        if (http == null) {
            CLIENT_LOG.setLevel(Level.INFO);
            CLIENT_LOG.setUseParentHandlers(false);
            http = serve(Files.createTempDirectory(Path.of("target"), "client-data"))
                    .http();
            logd = Logd.connect(http.url().toString());
        }
    }

    static dev.logd.server.harness.Logd serve(Path data, String... options) throws IOException {
        return dev.logd.server.harness.Logd.serve(data, options);
    }

    static ConflictException conflict(Runnable call) {
        return refusal(ConflictException.class, call);
    }

    static String codeOf(Runnable call) {
        return refusal(LogdException.class, call).code();
    }

    static <T extends LogdException> T refusal(Class<T> type, Runnable call) {
        T thrown = catchThrowableOfType(type, call::run);
        assertThat(thrown).as("the exception").isNotNull();
        return thrown;
    }
}
