/**
 * The journal on Apache Ratis. Nothing here is promised; {@code logd serve --cluster} is the way to use it.
 *
 * <ul>
 *   <li>{@code Cluster} is one node, and {@code Peers} its part in Raft.
 *   <li>A write: {@code RaftJournal} proposes a batch as {@code Fragment}s, {@code Senders} replicate them, {@code Batches}
 *       holds them against the store, and {@code Replica} applies them. A read waits for {@code ReadIndex}.
 *   <li>Beside Raft, nodes talk over {@code Links}: a {@code Hello}, positions for reads, and {@code Messages} to the leader.
 *   <li>Who takes part: {@code Admission} for a node without a log, {@code Membership} for the rest, and the {@code Gate}
 *       against strangers.
 *   <li>On disk: {@code NodeDirectory}, {@code Standing}, {@code Snapshots}, the {@code Trimmer} and {@code Recovery}.
 * </ul>
 */
@NullMarked
package dev.logd.cluster;

import org.jspecify.annotations.NullMarked;
