package dev.logd.storage.disk;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.Objects.requireNonNull;

import java.io.Closeable;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The real file system. An interrupt closes a shared channel, so only the store's own threads come here. */
public final class LocalDisk implements Disk {
    /** The JDK keeps a native buffer for each thread, as large as its largest transfer. */
    private static final int TRANSFER_BYTES = 1 << 18;

    /** Closing any channel of a file drops the process's lock on it, so a second owner here must not open it. */
    private static final Set<Path> LOCKED = ConcurrentHashMap.newKeySet();

    private static final BulkSync BULK_SYNC = new BulkSync(Path.of("/bin/sync"));

    @Override
    public File read(Path file) throws IOException {
        return new Open(file, FileChannel.open(file, READ));
    }

    @Override
    public File write(Path file) throws IOException {
        return new Open(file, FileChannel.open(file, READ, WRITE, CREATE));
    }

    @Override
    public boolean exists(Path path) {
        return Files.exists(path);
    }

    @Override
    public List<String> list(Path directory) throws IOException {
        if (!Files.isDirectory(directory)) {
            return List.of();
        }
        try (Stream<Path> children = Files.list(directory)) {
            return children.map(child -> child.getFileName().toString())
                    .sorted()
                    .toList();
        }
    }

    @Override
    public void createDirectories(Path directory) throws IOException {
        Files.createDirectories(directory);
    }

    @Override
    public void rename(Path from, Path to) throws IOException {
        Files.move(from, to, StandardCopyOption.ATOMIC_MOVE);
    }

    @Override
    public void delete(Path path) throws IOException {
        Files.deleteIfExists(path);
    }

    @Override
    public void sync(Collection<Path> paths) throws SyncFailure {
        BULK_SYNC.sync(List.copyOf(paths));
    }

    @Override
    public Space space(Path directory) {
        long total = directory.toFile().getTotalSpace();
        return total == 0 ? Space.UNKNOWN : new Space(total, directory.toFile().getUsableSpace());
    }

    @Override
    public List<Path> above(Path path) {
        return Disk.super.above(path).stream()
                .takeWhile(each -> Files.isWritable(each) && Files.isReadable(each))
                .toList();
    }

    @Override
    public @Nullable Closeable tryLock(Path file) throws IOException {
        Path real = requireNonNull(file.getParent()).toRealPath().resolve(file.getFileName());
        if (!LOCKED.add(real)) {
            return null;
        }
        boolean owned = false;
        try {
            FileChannel channel = FileChannel.open(real, WRITE, CREATE);
            owned = channel.tryLock() != null;
            if (!owned) {
                channel.close();
                return null;
            }
            return () -> {
                channel.close();
                LOCKED.remove(real);
            };
        } finally {
            if (!owned) {
                LOCKED.remove(real);
            }
        }
    }

    private record Open(Path path, FileChannel channel) implements File {
        @Override
        public long size() throws IOException {
            return channel.size();
        }

        @Override
        public byte[] read(long offset, int length) throws IOException {
            byte[] bytes = new byte[length];
            for (int done = 0; done < length; ) {
                int count = channel.read(
                        ByteBuffer.wrap(bytes, done, Math.min(TRANSFER_BYTES, length - done)), offset + done);
                if (count < 0) {
                    return Arrays.copyOf(bytes, done);
                }
                done += count;
            }
            return bytes;
        }

        @Override
        public void write(long offset, byte[] bytes, int length) throws IOException {
            for (int done = 0; done < length; ) {
                done += channel.write(
                        ByteBuffer.wrap(bytes, done, Math.min(TRANSFER_BYTES, length - done)), offset + done);
            }
        }

        @Override
        public void truncate(long size) throws IOException {
            channel.truncate(size);
        }

        @Override
        public void sync() throws SyncFailure {
            try {
                channel.force(false);
            } catch (IOException failure) {
                throw new SyncFailure(path.toString(), failure);
            }
        }

        @Override
        public void close() throws IOException {
            channel.close();
        }
    }

    public Path createTemporaryDirectory() throws IOException {
        return Files.createTempDirectory("logd");
    }
}
