package dev.logd.storage.write;

import dev.logd.storage.format.CommitRecord;
import dev.logd.storage.state.Change;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** A commit that has its count but is not yet durable. Its future completes when it is published. */
record AcceptedCommit(
        CommitRecord record, CommitResult answer, List<Change> changes, CompletableFuture<CommitResult> published) {}
