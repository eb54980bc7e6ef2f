package dev.logd.storage.disk;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Syncs many files. Syncing the whole file system is several times faster than syncing thousands of files, even in
 * parallel. Java 17 cannot call {@code syncfs}, so it runs {@code sync -f}, and only where that is known to reach the
 * disk and to report errors: ext4, XFS and Btrfs on Linux 5.8 or later, with GNU's program. BusyBox's exits with 0
 * whatever happens.
 */
final class BulkSync {
    private static final int FEW = 8;
    private static final int MANY = 256;
    private static final int THREADS = 16;
    private static final int OPEN_TRIES = 6000;
    private static final long OPEN_PAUSE_NANOS = 20_000_000;
    private static final Set<String> FILE_SYSTEMS = Set.of("ext4", "xfs", "btrfs");

    private final Path program;
    private volatile @Nullable Boolean reportsErrors;

    BulkSync(Path program) {
        this.program = program;
    }

    void sync(List<Path> paths) throws SyncFailure {
        try {
            if (paths.size() <= FEW) {
                for (Path path : paths) {
                    syncOne(path);
                }
            } else if (paths.size() < MANY || !syncFileSystems(paths)) {
                syncInParallel(paths);
            }
        } catch (IOException | ExecutionException | InterruptedException failure) {
            throw new SyncFailure(paths.get(0) + (paths.size() > 1 ? " or another file" : ""), failure);
        }
    }

    private static void syncOne(Path path) throws IOException {
        try (FileChannel channel = open(path)) {
            channel.force(true);
        }
    }

    /**
     * A failure here stops all writes, so it waits a while for a file descriptor. Their lack has no exception class of
     * its own, and its text depends on the locale.
     */
    private static FileChannel open(Path path) throws IOException {
        for (int tries = 1; ; tries++) {
            try {
                return FileChannel.open(path);
            } catch (FileSystemException failure) {
                if (tries == OPEN_TRIES || !failure.getClass().equals(FileSystemException.class)) {
                    throw failure;
                }
                LockSupport.parkNanos(OPEN_PAUSE_NANOS);
            }
        }
    }

    private static void syncInParallel(List<Path> paths) throws InterruptedException, ExecutionException {
        AtomicInteger next = new AtomicInteger();
        Callable<Boolean> worker = () -> {
            for (int i = next.getAndIncrement(); i < paths.size(); i = next.getAndIncrement()) {
                syncOne(paths.get(i));
            }
            return true;
        };
        ExecutorService pool = Executors.newFixedThreadPool(THREADS);
        try {
            for (Future<Boolean> done : pool.invokeAll(Collections.nCopies(THREADS, worker))) {
                done.get();
            }
        } finally {
            pool.shutdown();
        }
    }

    /** Returns false if the files must be synced one by one after all. */
    private boolean syncFileSystems(List<Path> paths) throws IOException, InterruptedException {
        if (!kernelReportsErrors() || !programReportsErrors()) {
            return false;
        }
        // Part of a data directory may be mounted from elsewhere.
        Map<Object, Path> byDevice = new HashMap<>();
        for (Path directory : paths.stream()
                .map(path -> Objects.requireNonNullElse(path.getParent(), path))
                .distinct()
                .toList()) {
            byDevice.putIfAbsent(Files.getAttribute(directory, "unix:dev"), directory);
        }
        for (Path directory : byDevice.values()) {
            if (!isKnownFileSystem(directory) || !runSync(directory)) {
                return false;
            }
            // Without a file system journal, the last metadata may follow the device's flush; this is another.
            syncOne(directory);
        }
        return true;
    }

    private static boolean isKnownFileSystem(Path directory) {
        try {
            return FILE_SYSTEMS.contains(Files.getFileStore(directory).type());
        } catch (IOException notInTheMountTable) {
            return false;
        }
    }

    private boolean programReportsErrors() {
        Boolean known = reportsErrors;
        if (known != null) {
            return known;
        }
        try (InputStream output = new ProcessBuilder(program.toString(), "--version")
                .redirectErrorStream(true)
                .start()
                .getInputStream()) {
            boolean isGnu = new String(output.readAllBytes(), US_ASCII).startsWith("sync (GNU coreutils)");
            reportsErrors = isGnu;
            return isGnu;
        } catch (IOException cannotStart) {
            return false;
        }
    }

    private boolean runSync(Path directory) throws InterruptedException {
        try {
            // On failure, syncing each file tells whether the error was one of ours.
            return new ProcessBuilder(
                                    program.toString(),
                                    "-f",
                                    directory.toAbsolutePath().toString())
                            .redirectError(ProcessBuilder.Redirect.DISCARD)
                            .start()
                            .waitFor()
                    == 0;
        } catch (IOException cannotStart) {
            return false;
        }
    }

    private static boolean kernelReportsErrors() {
        String[] version = System.getProperty("os.version", "").split("\\D+", -1);
        return "Linux".equals(System.getProperty("os.name"))
                && version.length > 1
                && Integer.parseInt(version[0]) * 1000 + Integer.parseInt(version[1]) >= 5008;
    }
}
