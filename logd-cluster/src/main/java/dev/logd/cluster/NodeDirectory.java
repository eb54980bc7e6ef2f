package dev.logd.cluster;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.logd.match.JsonObject;
import dev.logd.storage.Code;
import dev.logd.storage.StoreException;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.disk.Disk;
import dev.logd.storage.disk.LocalDisk;
import dev.logd.storage.engine.Engine;
import dev.logd.storage.format.CheckedLine;
import dev.logd.storage.format.Hashes;
import dev.logd.storage.format.Layout;
import dev.logd.storage.history.Checkpoint;
import dev.logd.storage.history.SeqFile;
import dev.logd.storage.journal.Journal;
import dev.logd.storage.journal.LocalJournal;
import dev.logd.storage.schedule.Scheduler;
import dev.logd.storage.schedule.ThreadScheduler;
import dev.logd.storage.state.Published;
import dev.logd.storage.upkeep.DirectorySink;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** What a node does to its data directory while its store is closed. */
final class NodeDirectory {
    private final Disk disk = new LocalDisk();
    private final Layout layout;
    private final StoreOptions options;
    private final Path seedFile;

    /** The data that the directory had when it first became a node's; both are 0 for none. */
    record Seed(long origin, long commit) {}

    NodeDirectory(Layout layout, StoreOptions options) {
        this.layout = layout;
        this.options = options;
        this.seedFile = layout.raft().resolve("seed");
    }

    Layout layout() {
        return layout;
    }

    Seed seed() throws IOException {
        if (!disk.exists(seedFile)) {
            Published.Position last = settle();
            long origin = last.commit() == 0
                    ? 0
                    : Long.parseLong(
                                    Hashes.of(last.toString().getBytes(US_ASCII))
                                            .substring(0, 15),
                                    16)
                            + 1;
            disk.createDirectories(layout.raft());
            disk.replace(
                    seedFile,
                    out -> out.write(CheckedLine.of(
                            JsonObject.builder().put("origin", origin).put("commit", last.commit()))));
            disk.sync(List.of(layout.root()));
        }
        return CheckedLine.parse(
                disk.readAll(seedFile),
                seedFile,
                0,
                fields -> new Seed(fields.count("origin"), fields.count("commit")));
    }

    /** Whether the other members have ever joined a node that brought data. */
    boolean isFormed() {
        return disk.exists(layout.raft().resolve("formed"));
    }

    void setFormed() throws IOException {
        disk.replace(layout.raft().resolve("formed"), out -> {});
    }

    StoreException foreignData() {
        return new StoreException(
                Code.UNAVAILABLE,
                "The other nodes have started without the data in " + layout.root()
                        + ", which is left as it is. To start the cluster from it, empty them, delete " + layout.raft()
                        + " and start this node first. To join them instead, start with an empty directory");
    }

    /** Opens and closes the directory as a single node would, which makes it, or empties its journal. */
    private Published.Position settle() throws IOException {
        Scheduler scheduler = new ThreadScheduler();
        Engine.open(disk, layout, scheduler, new LocalJournal(disk, layout, scheduler), options)
                .close();
        Checkpoint last = SeqFile.open(disk, layout).last();
        return new Published.Position(last.commit(), last.timeMillis());
    }

    Engine open(Scheduler scheduler, Journal journal) {
        return Engine.open(disk, layout, scheduler, journal, options);
    }

    /** Replaces the data by an archive's. If that is cut short, the archive is still there and it is done again. */
    void install(Path archive, ClusterConfig.Archives archives) throws IOException {
        Path incoming = layout.raft().resolve("incoming");
        disk.sync(Stream.concat(Stream.of(archive), disk.above(archive).stream().limit(2))
                .toList());
        deleteTree(incoming);
        try (InputStream in = new BufferedInputStream(Files.newInputStream(archive))) {
            archives.unpack(in, new DirectorySink(disk, incoming));
        }
        for (Path part : List.of(
                layout.meta(), layout.journal(), layout.paths(), layout.streams(), layout.index(), layout.pending())) {
            deleteTree(part);
        }
        for (String name : disk.list(incoming)) {
            disk.rename(incoming.resolve(name), layout.root().resolve(name));
        }
        disk.sync(List.of(incoming));
        settle();
    }

    private void deleteTree(Path path) throws IOException {
        for (String name : disk.list(path)) {
            deleteTree(path.resolve(name));
        }
        disk.delete(path);
    }
}
