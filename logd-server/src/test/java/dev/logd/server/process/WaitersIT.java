package dev.logd.server.process;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.server.harness.Http;
import dev.logd.server.harness.Logd;
import dev.logd.server.harness.Raw;
import dev.logd.server.harness.Waiters;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WaitersIT extends Waiters {
    private static Logd logd;

    @BeforeAll
    static void start(@TempDir Path data) throws IOException {
        logd = Logd.serve(data, "--max-watchers=" + MOST);
    }

    @AfterAll
    static void stopWithoutAnError() throws IOException {
        logd.close();
        assertThat(logd.errors()).doesNotContain("ERROR", "Exception");
    }

    @Override
    protected Http http() {
        return logd.http();
    }

    /** On loopback, the daemon's socket knows of the close before the job is sent. */
    @Test
    void aClientThatWentJustBeforeTheJobCameClaimsNothing() throws Exception {
        String claim = "{\"limit\":1,\"delete\":true}";
        try (Raw gone = new Raw(http())) {
            gone.start("PATCH /v1/docs/jobs/?wait=300", "Content-Length: " + claim.length())
                    .send(claim);
            http().awaitWatchers(1);
        }
        http().put("/v1/docs/jobs/1", "{}").expect(201);
        http().awaitWatchers(0);
        http().patch("/v1/docs/jobs/", claim).expect(200);
    }
}
