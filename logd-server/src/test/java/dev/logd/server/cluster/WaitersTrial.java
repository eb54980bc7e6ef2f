package dev.logd.server.cluster;

import dev.logd.server.harness.Http;
import dev.logd.server.harness.Waiters;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;

/** Writes that wait through a follower. {@code scripts/cluster-trial} runs it. */
class WaitersTrial extends Waiters {
    private static Nodes nodes;

    private static Http follower;

    @BeforeAll
    static void start(@TempDir Path root) throws Exception {
        nodes = new Nodes(root, "--max-watchers=" + MOST).startAll();

        follower = nodes.http(nodes.follower());
    }

    @AfterAll
    static void stop() throws IOException {
        nodes.close();
    }

    @Override
    protected Http http() {
        return follower;
    }
}
