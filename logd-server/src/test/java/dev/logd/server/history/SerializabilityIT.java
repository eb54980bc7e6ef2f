package dev.logd.server.history;

import dev.logd.server.harness.Logd;
import dev.logd.server.harness.Together;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SerializabilityIT {
    @Test
    void concurrentWritesReadsAndRefusalsAreStrictlySerializable(@TempDir Path data) throws Exception {
        try (Logd logd = Logd.serve(data, "--checkpoint-bytes", "64K")) {
            Bank bank = Bank.withSelections(() -> List.of(logd.http()));

            Together.run(12, client -> {
                Random random = new Random(client);
                for (int i = 0; i < 400; i++) {
                    bank.act(random);
                }
                return client;
            });

            System.out.println(bank.check(logd.http()));
        }
    }
}
