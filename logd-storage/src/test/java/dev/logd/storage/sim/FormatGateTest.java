package dev.logd.storage.sim;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.logd.match.Json;
import dev.logd.storage.DocPath;
import dev.logd.storage.Labels;
import dev.logd.storage.StoreException;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.engine.Engine;
import dev.logd.storage.journal.Journal;
import dev.logd.storage.write.CommitDraft;
import dev.logd.storage.write.CommitRequest;
import dev.logd.storage.write.Pipeline;
import dev.logd.storage.write.Step;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.platform.commons.support.ReflectionSupport;

/** A journal whose members do not all read the newest format. */
class FormatGateTest {
    private final SimDisk disk = new SimDisk();
    private final SimScheduler scheduler =
            new SimScheduler(new Random(1), disk, new AtomicLong(1_800_000_000_000_000L));
    private final Mixed journal = new Mixed();
    private final Engine engine = Engine.open(disk, SimStore.LAYOUT, scheduler, journal, StoreOptions.DEFAULT);

    private final class Mixed implements Journal {
        int format = 1;
        Feed feed;

        @Override
        public void start(long checkpointed, boolean stopped, Feed source) {
            feed = source;
        }

        @Override
        public int format() {
            return format;
        }

        @Override
        public void wake() {
            scheduler.after(1, () -> feed.publish(feed.take(Long.MAX_VALUE).size()));
        }

        @Override
        public CompletableFuture<Void> caughtUp() {
            return completedFuture(null);
        }

        @Override
        public void release(long commit) {}

        @Override
        public void close() {}
    }

    private record Put(String path, int format) implements Step {
        @Override
        public void decide(CommitDraft draft) {
            draft.write(new DocPath(path), Json.of(1), Labels.NONE, null, 0);
        }

        @Override
        public Json identity() {
            return Json.of(path);
        }
    }

    /** No public write needs more than format 1, so the steps go to the pipeline itself. */
    private void commit(Step... steps) throws Exception {
        Pipeline pipeline =
                (Pipeline) ReflectionSupport.tryToReadFieldValue(Engine.class.getDeclaredField("pipeline"), engine)
                        .get();
        scheduler.await(pipeline.submit(new CommitRequest(List.of(steps), List.of(), List.of(), null, false)));
    }

    @Test
    void aKindOfCommitThatAMemberCouldNotApplyIsRefusedWholeUntilAllCan() throws Exception {
        commit(new Put("/old", 1));

        assertThatThrownBy(() -> commit(new Put("/old", 1), new Put("/new", 2)))
                .isInstanceOf(StoreException.class)
                .hasMessageContaining("Finish the upgrade");
        assertThat(engine.commit()).isOne();

        journal.format = 2;
        commit(new Put("/old", 1), new Put("/new", 2));
        assertThat(engine.commit()).isEqualTo(2);
    }
}
