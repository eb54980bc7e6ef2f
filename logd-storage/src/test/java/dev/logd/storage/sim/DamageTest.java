package dev.logd.storage.sim;

import static dev.logd.storage.sim.SimStore.faultOf;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.match.Json;
import dev.logd.storage.Action;
import dev.logd.storage.At;
import dev.logd.storage.Code;
import dev.logd.storage.DocPath;
import dev.logd.storage.Find;
import dev.logd.storage.Found;
import dev.logd.storage.Selection;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.Write;
import dev.logd.storage.model.CompactionResult;
import dev.logd.storage.record.format.Layout;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DamageTest {
    private static final Path BAD = SimStore.LAYOUT.history(new DocPath("/bad"));

    private final SimStore store = new SimStore();

    /** Leaves a process that was killed with a write to each document in its journal. */
    @BeforeEach
    void write() {
        store.copiesDocuments = false;
        store.start(StoreOptions.DEFAULT);
        for (int i = 0; i < 4; i++) {
            if (i == 3) {
                store.checkpoint();
            }
            store.commit(count("/bad", i).withId("id-" + i), count("/good", i));
        }
    }

    private static Write count(String path, int n) {
        return Write.put(path, Json.parse("{\"name\":\"" + "long".repeat(50) + "\",\"n\":" + n + "}"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"flipped", "short", "missing"})
    void allButADamagedDiffFileIsServedCompactedAndBackedUp(String how) throws IOException {
        switch (how) {
            case "flipped" -> store.flipByte(BAD, 40);
            case "short" -> store.disk.writeAll(BAD, Arrays.copyOf(store.disk.readAll(BAD), 100));
            default -> store.disk.delete(BAD);
        }
        store.crash();

        assertThat(store.engine.api().status().damaged()).containsOnlyKeys(BAD);
        assertThat(store.engine.api().status().fault()).isNull();
        assertThat(faultOf(() -> store.get("/bad", At.NOW), Code.DAMAGED)).hasMessageContaining(BAD.toString());
        faultOf(() -> store.commit(count("/bad", 9)), Code.DAMAGED);
        Found listing = store.await(store.engine.reads.find(Find.of(Selection.under("/")), null, target -> true));
        assertThat(listing.docs()).map(doc -> doc.path().value()).containsExactly("/good");
        assertThat(listing.damaged()).containsExactly(new DocPath("/bad"));
        String tx = store.engine.transactions.open().begin(null).id();
        faultOf(
                () -> store.await(store.engine.txReads.find(tx, Find.of(Selection.under("/")), target -> true)),
                Code.DAMAGED);

        CompactionResult compacted = store.compactAll();
        assertThat(compacted.files()).isEqualTo(1);
        assertThat(faultOf(compacted::orThrow, Code.DAMAGED)).hasMessageContaining(BAD.toString());
        assertThat(store.filesWith("\"id\":\"id-3\""))
                .as("the journalled line is kept")
                .contains(BAD);

        SimStore copy = new SimStore();
        assertThat(faultOf(() -> store.backUp(copy.disk, SimStore.LAYOUT.root()), Code.DAMAGED))
                .hasMessageContaining(BAD.toString());
        copy.start(StoreOptions.DEFAULT);
        assertThat(copy.get("/good", At.NOW))
                .isEqualTo(store.get("/good", At.NOW))
                .isNotNull();
        faultOf(() -> copy.get("/bad", At.NOW), Code.DAMAGED);
    }

    @ParameterizedTest
    @ValueSource(strings = {"index", "meta/ids"})
    void aDamagedRunIsRebuiltAtTheStart(String directory) throws IOException {
        store.flipByte(
                SimStore.LAYOUT.root().resolve(directory).resolve("1-3.run"), directory.equals("index") ? 20 : 2080);
        store.crash();

        assertThat(store.commit(count("/bad", 0).withId("id-0"), count("/good", 0))
                        .commit())
                .isEqualTo(1);
        assertThat(store.engine.api().status().damaged()).isEmpty();
    }

    @Test
    void damageToTheIndexThatOnlyTheJournalsReplayFindsIsMendedToo() throws IOException {
        for (int i = 0; i < 500; i++) {
            store.put("/many/" + i, i);
        }
        store.compactAll();
        store.commit(count("/bad", 4));
        Path run = SimStore.LAYOUT.index().resolve("1-504.run");
        store.flipByte(run, new String(store.disk.readAll(run), ISO_8859_1).indexOf("D/bad"));
        store.crash();

        assertThat(store.get("/bad", At.NOW))
                .hasToString(((Action.Put) count("/bad", 4).action()).value().toString());
    }

    @Test
    void theLossOfIdsThatNoDiffFileHasIsNamed() throws IOException {
        store.compactAll();
        store.engine.close();
        store.disk.delete(SimStore.LAYOUT.ids().resolve("1-3.run"));
        store.crash();

        assertThat(store.engine.api().status().damaged().get(SimStore.LAYOUT.ids()))
                .contains("commits 1 to 4 are lost");
    }

    @Test
    void rulesThatCannotBeReadStopWritesAndShowInTheStatus() throws IOException {
        SimStore ruled = new SimStore();
        ruled.copiesDocuments = false;
        ruled.start(StoreOptions.DEFAULT);
        ruled.put("/a", 1);
        ruled.setRules("/b/", Json.parse("{\"match\": 1}")).orThrow();
        ruled.engine.close();
        ruled.flipByte(SimStore.LAYOUT.history(Layout.RULES), 5);
        ruled.start(StoreOptions.DEFAULT);
        assertThat(ruled.engine.api().status().fault()).hasMessageContaining("rules.diff");
        faultOf(() -> ruled.put("/b/1", 2), Code.DAMAGED);
        assertThat(ruled.get("/a", At.NOW)).isEqualTo(Json.of(1));
    }
}
