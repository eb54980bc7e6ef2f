package dev.logd.storage.sim;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.match.Json;
import dev.logd.match.ValueLimits;
import dev.logd.storage.Code;
import dev.logd.storage.Prefix;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.StreamPath;
import dev.logd.storage.Write;
import dev.logd.storage.model.CreateStream;
import dev.logd.storage.model.StreamPayload;
import dev.logd.storage.model.limits.Requester;
import dev.logd.storage.platform.disk.Faults;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class PrefixErasureTest {
    private static final int SEEDS = 40;

    @Test
    void aStreamThatIsForkedMeanwhileIsErasedOrReported() throws IOException {
        int reported = 0;
        for (int seed = 0; seed < SEEDS; seed++) {
            SimStore store = storeOfATenant(seed);

            CompletableFuture<Code> erasure = erase(store);
            var unused = fork(store, "/elsewhere");

            Code refusal = store.await(erasure);
            if (refusal == null) {
                assertThat(store.filesWith("secret")).as("seed %d", seed).isEmpty();
            } else {
                assertThat(refusal).isEqualTo(Code.STREAM_CONFLICT);
                reported++;
            }
        }
        assertThat(reported).isPositive();
    }

    @Test
    void aForkMadeMeanwhileBelowThePrefixDoesNotHideItsSource() throws IOException {
        for (int seed = 0; seed < SEEDS; seed++) {
            SimStore store = storeOfATenant(seed);

            CompletableFuture<Code> erasure = erase(store);
            var unused = fork(store, "/tenant/copy");

            if (store.await(erasure) != null) {
                assertThat(store.await(erase(store))).isNull();
            }
            assertThat(store.filesWith("secret")).as("seed %d", seed).isEmpty();
        }
    }

    private static SimStore storeOfATenant(int seed) {
        SimStore store = new SimStore();
        store.tuneBy(seed);
        store.start(StoreOptions.DEFAULT);
        store.commit(Write.put("/tenant/profile", Json.of(1)), Write.append("/tenant/events", Json.of("secret")));
        return store;
    }

    /** Completes with the code of the refusal, or with null. */
    private static CompletableFuture<Code> erase(SimStore store) {
        return store.engine
                .api()
                .eraseAll(new Prefix("/tenant/"), null)
                .handle((done, failure) ->
                        failure == null ? null : Faults.of(failure).code());
    }

    private static CompletableFuture<?> fork(SimStore store, String path) {
        CreateStream.Fork point = new CreateStream.Fork(new StreamPath("/tenant/events"), null, 0);
        StreamPayload empty = new StreamPayload(new byte[0], null, null, ValueLimits.DEFAULT);
        return store.engine
                .api()
                .createStream(
                        new CreateStream(new StreamPath(path), null, null, null, false, point, empty),
                        List.of(),
                        Requester.OWNER);
    }
}
