package dev.logd.storage.rescue;

import dev.logd.storage.StoreOptions;
import dev.logd.storage.disk.Disk;
import dev.logd.storage.disk.Faults;
import dev.logd.storage.disk.Io;
import dev.logd.storage.disk.LocalDisk;
import dev.logd.storage.engine.Engine;
import dev.logd.storage.format.Layout;
import dev.logd.storage.journal.LocalJournal;
import dev.logd.storage.schedule.Scheduler;
import dev.logd.storage.schedule.ThreadScheduler;
import dev.logd.storage.service.VerifyReport;
import dev.logd.storage.upkeep.Verifier;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.Supplier;

/**
 * What work on a directory that is not served needs.
 *
 * @param scratch a directory outside the data, for sorting
 */
public record Workshop(Disk disk, Supplier<? extends Scheduler> schedulers, Path scratch) {
    /** The daemon's retry window is not known here, so no id may leave it. */
    public static final StoreOptions OPTIONS = StoreOptions.DEFAULT.retryWindow(Duration.ofDays(36_500));

    /** Lends the real disk, and a temporary directory. */
    public static <T> T onLocalDisk(Io.Function<Workshop, T> work) {
        LocalDisk disk = new LocalDisk();
        try {
            Path scratch = disk.createTemporaryDirectory();
            try {
                return work.apply(new Workshop(disk, ThreadScheduler::new, scratch));
            } finally {
                disk.deleteTree(scratch);
            }
        } catch (IOException failure) {
            throw Faults.of(failure);
        }
    }

    /** Opens a store that commits nothing of its own accord. Closing it empties its journal. */
    Engine open(Layout layout) {
        Scheduler scheduler = schedulers.get();
        return Engine.open(disk, layout, scheduler, new LocalJournal(disk, layout, scheduler, false), OPTIONS);
    }

    public VerifyReport verify(Layout layout) throws IOException {
        return Verifier.verify(disk, layout, scratch);
    }

    void deleteIndex(Layout layout) throws IOException {
        for (String name : disk.list(layout.index())) {
            disk.delete(layout.index().resolve(name));
        }
    }
}
