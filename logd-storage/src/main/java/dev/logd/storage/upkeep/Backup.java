package dev.logd.storage.upkeep;

import dev.logd.storage.checkpoint.Checkpointer;
import dev.logd.storage.disk.Disk;
import dev.logd.storage.format.Layout;
import dev.logd.storage.history.Checkpoint;
import dev.logd.storage.history.DiffFile;
import dev.logd.storage.index.Lookup;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;

/** Copies a running store as of one commit. Diff files only grow meanwhile, so their old lengths are that commit. */
public final class Backup {
    private final Checkpointer.Files files;
    private final Layout layout;
    private final Checkpointer checkpointer;

    /** Takes the files of a data directory, by their relative names. {@code meta/format} comes last. */
    public interface Sink {
        void add(String name, long size, Content content) throws IOException;

        void finish() throws IOException;
    }

    public interface Content {
        void writeTo(OutputStream out) throws IOException;
    }

    private record Moment(Checkpoint checkpoint, long seqBytes, Disk.File seq, Lookup index) implements Closeable {
        @Override
        public void close() throws IOException {
            seq.close();
            index.close();
        }
    }

    public Backup(Checkpointer.Files files, Layout layout, Checkpointer checkpointer) {
        this.files = files;
        this.layout = layout;
        this.checkpointer = checkpointer;
    }

    /** Returns the commit. Call it on the upkeep lane, where no compaction runs beside it. */
    public long copyTo(Sink sink) throws IOException {
        try (Moment moment = checkpointer.afterCheckpoint(seq -> new Moment(
                seq.last(),
                seq.end(),
                files.disk().read(layout.seq()),
                files.index().lookup()))) {
            moment.index().forEachHead(head -> {
                try (DiffFile file = files.history().open(head.target())) {
                    long size = file.physical(head.bytes());
                    sink.add(nameOf(layout.history(head.target())), size, out -> file.copy(0, size, out));
                }
            });
            moment.index()
                    .forEachFile((path, file) ->
                            sink.add(nameOf(path), file.size(), out -> DiffFile.copy(file, path, 0, file.size(), out)));
            if (files.history().horizon().commit() > 0) {
                byte[] horizon = files.disk().readAll(layout.horizon());
                sink.add(nameOf(layout.horizon()), horizon.length, out -> out.write(horizon));
            }
            byte[] stop = moment.checkpoint().asStopped().toLine(moment.seqBytes());
            sink.add(nameOf(layout.seq()), moment.seqBytes() + stop.length, out -> {
                DiffFile.copy(moment.seq(), layout.seq(), 0, moment.seqBytes(), out);
                out.write(stop);
            });
            sink.add(
                    nameOf(layout.format()),
                    DataDirectory.FORMAT_LINE.length,
                    out -> out.write(DataDirectory.FORMAT_LINE));
            sink.finish();
            return moment.checkpoint().commit();
        }
    }

    private String nameOf(Path file) {
        return layout.root().relativize(file).toString().replace('\\', '/');
    }
}
