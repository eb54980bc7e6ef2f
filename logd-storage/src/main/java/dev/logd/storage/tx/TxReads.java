package dev.logd.storage.tx;

import dev.logd.storage.At;
import dev.logd.storage.Code;
import dev.logd.storage.DocPath;
import dev.logd.storage.Document;
import dev.logd.storage.ListQuery;
import dev.logd.storage.Listing;
import dev.logd.storage.LogPage;
import dev.logd.storage.LogQuery;
import dev.logd.storage.Query;
import dev.logd.storage.StoreException;
import dev.logd.storage.Target;
import dev.logd.storage.read.Reads;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;

/** Reads in a transaction: each sees its snapshot and its staged writes, and becomes a condition of its commit. */
public final class TxReads {
    private final Transactions transactions;
    private final Reads reads;

    public TxReads(Transactions transactions, Reads reads) {
        this.transactions = transactions;
        this.reads = reads;
    }

    public CompletableFuture<Document> get(String tx, DocPath path) {
        return transactions
                .read(tx, Query.of(path))
                .thenCompose(snapshot -> reads.get(path, snapshot.at(), snapshot.overlay()));
    }

    public CompletableFuture<Listing> list(String tx, ListQuery query, Predicate<Target> visible) {
        if (!query.at().equals(At.NOW)) {
            throw StoreException.invalid("A read in a transaction is as of its start; leave \"at\" out");
        }
        return transactions
                .read(tx, Query.under(query.prefix()))
                .thenCompose(snapshot -> reads.list(query.at(snapshot.at()), snapshot.overlay(), visible))
                .thenApply(listing -> {
                    // What a transaction writes may rest on a document's absence.
                    if (!listing.damaged().isEmpty()) {
                        throw new StoreException(
                                Code.DAMAGED,
                                "The file of " + listing.damaged().get(0) + " is damaged, so a transaction cannot list "
                                        + query.prefix());
                    }
                    return listing;
                });
    }

    public CompletableFuture<LogPage> log(String tx, LogQuery query, Predicate<Target> visible) {
        return transactions.read(tx, query.filter()).thenCompose(snapshot -> reads.log(query, snapshot.at(), visible));
    }
}
