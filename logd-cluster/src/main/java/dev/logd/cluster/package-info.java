/**
 * The journal on Apache Ratis. Nothing here is promised; {@code logd serve --cluster} is the way to use it.
 *
 * <ul>
 *   <li>{@code Cluster} is one node, and {@code RaftNode} its part in Raft.
 *   <li>A write: {@code RaftJournal} proposes a batch as {@code Fragment}s, {@code LogAppenders} replicate them, {@code BatchAssembler}
 *       holds them against the store, and {@code Replica} applies them. A read waits for {@code ReadIndex}.
 *   <li>Beside Raft, nodes talk over {@code Links}: a {@code Hello}, positions for reads, and {@code LeaderMessages} to the leader.
 *   <li>Who takes part: {@code Bootstrap} for a node without a log, {@code Membership} for the rest, and the {@code PeerFilter}
 *       against strangers.
 *   <li>On disk: {@code NodeDirectory}, {@code NodeState}, {@code Snapshots}, the {@code RaftLogTrimmer} and {@code NodeRecovery}.
 * </ul>
 */
@NullMarked
package dev.logd.cluster;

import org.jspecify.annotations.NullMarked;
