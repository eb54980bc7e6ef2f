package dev.logd.storage.sim;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Consumer;

/** Files and directories that know what of them is synced. */
final class Inodes {
    private static final int SECTOR_BYTES = 512;

    private Inodes() {}

    sealed interface Inode {
        void sync();

        /** Keeps each unsynced change with some probability. */
        void cutPower(Random random, double keep);
    }

    static final class File implements Inode {
        /** Null bytes stand for truncating at the offset. */
        private record Change(int offset, byte[] bytes) {}

        private final List<Change> unsynced = new ArrayList<>();
        private byte[] durable = new byte[0];
        byte[] bytes = new byte[0];

        void write(int offset, byte[] written) {
            unsynced.add(new Change(offset, written));
            bytes = put(bytes, offset, written, 0, written.length);
        }

        void truncate(int size) {
            if (size < bytes.length) {
                unsynced.add(new Change(size, null));
                bytes = Arrays.copyOf(bytes, size);
            }
        }

        /** As Linux does after a failed sync: the bytes can still be read, but no later sync writes them. */
        void forgetUnsynced() {
            unsynced.removeIf(change -> change.bytes() != null);
        }

        @Override
        public void sync() {
            settle(null, 1);
            durable = durable.length == bytes.length ? durable : Arrays.copyOf(durable, bytes.length);
        }

        @Override
        public void cutPower(Random random, double keep) {
            settle(random, keep);
            bytes = durable.clone();
        }

        private void settle(Random random, double keep) {
            for (Change change : unsynced) {
                if (change.bytes() == null) {
                    boolean kept = keep == 1 || random.nextDouble() < keep;
                    durable = kept ? Arrays.copyOf(durable, Math.min(durable.length, change.offset())) : durable;
                } else if (keep == 1) {
                    durable = put(durable, change.offset(), change.bytes(), 0, change.bytes().length);
                } else if (keep > 0) {
                    tear(change, random, keep);
                }
            }
            unsynced.clear();
        }

        /** Some of the sectors reach the disk, and the last one perhaps only in part. */
        private void tear(Change change, Random random, double keep) {
            int length = random.nextInt(4) == 0 ? random.nextInt(change.bytes().length + 1) : change.bytes().length;
            if (random.nextBoolean()) {
                durable = Arrays.copyOf(durable, Math.max(durable.length, change.offset() + length));
            }
            for (int from = 0, to; from < length; from = to) {
                to = Math.min(length, from + SECTOR_BYTES - (change.offset() + from) % SECTOR_BYTES);
                if (random.nextDouble() < keep) {
                    durable = put(durable, change.offset(), change.bytes(), from, to);
                }
            }
        }

        private static byte[] put(byte[] into, int offset, byte[] bytes, int from, int to) {
            byte[] large = into.length >= offset + to ? into : Arrays.copyOf(into, offset + to);
            System.arraycopy(bytes, from, large, offset + from, to - from);
            return large;
        }
    }

    static final class Directory implements Inode {
        private final List<Consumer<Map<String, Inode>>> unsynced = new ArrayList<>();
        private final Map<String, Inode> durable = new TreeMap<>();
        final Map<String, Inode> names = new TreeMap<>();

        /** A change is kept or lost whole, whatever becomes of the others. */
        void change(Consumer<Map<String, Inode>> change) {
            change.accept(names);
            unsynced.add(change);
        }

        @Override
        public void sync() {
            unsynced.forEach(change -> change.accept(durable));
            unsynced.clear();
        }

        @Override
        public void cutPower(Random random, double keep) {
            unsynced.removeIf(change -> random.nextDouble() >= keep);
            sync();
            names.clear();
            names.putAll(durable);
            names.values().forEach(child -> child.cutPower(random, random.nextInt(3) / 2.0));
        }
    }
}
