package dev.logd.storage.write.tx;

import dev.logd.storage.Author;
import dev.logd.storage.Code;
import dev.logd.storage.Receipt;
import dev.logd.storage.StoreException;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.model.TxIds;
import dev.logd.storage.model.TxStatus;
import dev.logd.storage.platform.threads.Scheduler;
import dev.logd.storage.state.PublishedState;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps the transactions that are open, within the limits on their number, time and memory. */
public final class OpenTransactions {
    private static final Logger LOG = LoggerFactory.getLogger(OpenTransactions.class);

    private static final int MAX_OF_A_SUBJECT = 10;

    /** The transactions of one signed token's subject may have this part of the memory for staged writes. */
    private static final int SUBJECTS_THAT_FILL = 8;

    private final PublishedState published;
    private final PendingFiles files;
    private final EndedTransactions endings;
    private final Scheduler scheduler;
    private final StoreOptions options;

    private final Map<String, OpenTx> open = new ConcurrentHashMap<>();
    private final AtomicLong heapBytes = new AtomicLong();

    OpenTransactions(
            PublishedState published,
            PendingFiles files,
            EndedTransactions endings,
            Scheduler scheduler,
            StoreOptions options) {
        this.published = published;
        this.files = files;
        this.endings = endings;
        this.scheduler = scheduler;
        this.options = options;
    }

    public TxStatus.Open begin(@Nullable Duration timeout) {
        return begin(timeout, null);
    }

    public TxStatus.Open begin(@Nullable Duration timeout, @Nullable Author author) {
        Duration wanted = timeout != null ? timeout : options.txTimeout();
        if (wanted.toMillis() <= 0) {
            throw StoreException.invalid("\"timeout\" is a number of seconds above 0");
        }
        if (timeout != null && wanted.compareTo(options.maxTxTimeout()) > 0) {
            throw new StoreException(
                    Code.TOO_LARGE,
                    "A transaction's timeout is limited to "
                            + options.maxTxTimeout().toSeconds() + " seconds (--max-tx-timeout)");
        }
        String id = TxIds.fresh(author);
        synchronized (this) {
            if (ofSameSubject(id).count() >= MAX_OF_A_SUBJECT) {
                throw new StoreException(
                        Code.OVERLOADED,
                        "This token's \"sub\" has " + MAX_OF_A_SUBJECT + " open transactions, which is the limit");
            }
            if (open.size() >= options.maxTransactions()) {
                throw new StoreException(
                        Code.OVERLOADED,
                        options.maxTransactions() + " transactions are open, which is the limit (--max-transactions)");
            }
            long snapshot = published.commit();
            long nowMillis = scheduler.nowMillis();
            OpenTx tx = new OpenTx(id, snapshot, nowMillis, nowMillis + wanted.toMillis());
            TxStatus.Open status = tx.describe();
            admit(tx);
            return status;
        }
    }

    /** Returns the open transactions of the signed token's subject that an id names, or none if it names no subject. */
    private Stream<OpenTx> ofSameSubject(String id) {
        String subject = TxIds.subjectIn(id);
        return subject.isEmpty()
                ? Stream.empty()
                : open.values().stream()
                        .filter(tx -> tx.subject.equals(subject) && tx.deadlineMillis > scheduler.elapsedMillis());
    }

    @Nullable
    OpenTx get(String id) {
        return open.get(id);
    }

    Collection<OpenTx> all() {
        return open.values();
    }

    private void admit(OpenTx tx) {
        // The timeout is capped, since a transaction restored after a restart may have been dated by a wrong clock.
        long longest =
                Math.max(options.txTimeout().toMillis(), options.maxTxTimeout().toMillis());
        tx.deadlineMillis = scheduler.elapsedMillis() + Math.min(longest, tx.expiresMillis - scheduler.nowMillis());
        open.put(tx.id, tx);
    }

    /** Returns the oldest commit that any transaction, open now or begun later, reads as of. */
    public synchronized long oldestSnapshot() {
        return open.values().stream().mapToLong(tx -> tx.snapshot).min().orElse(published.commit());
    }

    /** Charges staged writes or reads to the limits on memory, or with a negative size gives it back. */
    void charge(OpenTx tx, long bytes) {
        long share = options.maxStagedBytes() / SUBJECTS_THAT_FILL;
        if (bytes > 0
                && !tx.subject.isEmpty()
                && bytes
                                + ofSameSubject(tx.id)
                                        .mapToLong(other -> other.heapBytes)
                                        .sum()
                        > share) {
            throw new StoreException(
                    tx.heapBytes + bytes > share ? Code.TOO_LARGE : Code.OVERLOADED,
                    "The open transactions of one signed token's \"sub\" are limited to " + share
                            + " bytes of memory together (--max-staged-bytes)");
        }
        if (heapBytes.addAndGet(bytes) > options.maxStagedBytes() && bytes > 0) {
            heapBytes.addAndGet(-bytes);
            throw new StoreException(
                    tx.heapBytes + bytes > options.maxStagedBytes() ? Code.TOO_LARGE : Code.OVERLOADED,
                    "Open transactions are limited to " + options.maxStagedBytes()
                            + " bytes of memory together (--max-staged-bytes)");
        }
        tx.heapBytes += bytes;
    }

    public List<TxStatus.Open> listOpen() {
        List<TxStatus.Open> all = new ArrayList<>();
        for (OpenTx tx : open.values()) {
            synchronized (tx) {
                if (!expire(tx)) {
                    all.add(tx.describe());
                }
            }
        }
        all.sort(Comparator.comparing(TxStatus.Open::expiresAt));
        return all;
    }

    public long heapBytes() {
        return heapBytes.get();
    }

    public int count() {
        return open.size();
    }

    void requireOpen(OpenTx tx) {
        if (expire(tx)) {
            throw endings.whyNotOpen(tx.id);
        }
        if (tx.phase == OpenTx.Phase.SEALED) {
            throw new StoreException(
                    Code.UNAVAILABLE, "The transaction's commit has no outcome yet; ask to commit it again");
        }
    }

    /** Ends a transaction if it has expired, and returns whether it has ended. The caller holds its lock. */
    boolean expire(OpenTx tx) {
        if (tx.committing == null && tx.deadlineMillis <= scheduler.elapsedMillis()) {
            end(tx, null);
        }
        return tx.phase == OpenTx.Phase.ENDED;
    }

    /** Ends a transaction, which is an abort if the receipt is null. The caller holds the transaction's lock. */
    void end(OpenTx tx, @Nullable Receipt receipt) {
        if (tx.phase == OpenTx.Phase.ENDED) {
            return;
        }
        // A transaction whose outcome is unknown must not be called aborted.
        if (receipt != null || tx.phase == OpenTx.Phase.OPEN) {
            endings.remember(tx, receipt);
        }
        tx.phase = OpenTx.Phase.ENDED;
        open.remove(tx.id);
        charge(tx, -tx.heapBytes);
        try {
            files.delete(tx.writes());
        } catch (IOException failure) {
            LOG.warn("Could not delete a .pending file, which the next start will do: {}", failure.toString());
        }
    }

    /** Aborts the transactions whose time is up, or all of them. */
    public void sweep(boolean all) {
        abortIf(tx -> all);
    }

    void abortIf(Predicate<OpenTx> test) {
        for (OpenTx tx : open.values()) {
            synchronized (tx) {
                if (!expire(tx) && tx.committing == null && test.test(tx)) {
                    end(tx, null);
                }
            }
        }
    }

    public void restore() throws IOException {
        for (OpenTx tx : files.restore(scheduler.nowMillis())) {
            tx.heapBytes = tx.batches.stream().mapToLong(OpenTx::weigh).sum();
            heapBytes.addAndGet(tx.heapBytes);
            tx.writes().forEach(step -> published.txSeq().accumulateAndGet(step.txSeq(), Math::max));
            admit(tx);
        }
    }

    /** Keeps the open transactions for the next start. No request may be under way. */
    public void save() throws IOException {
        files.save(open.values().stream()
                .filter(tx -> tx.phase == OpenTx.Phase.OPEN)
                .toList());
    }
}
