/**
 * The journal on Apache Ratis. Nothing here is promised; {@code logd serve --cluster} is the way to use it.
 *
 * <p>{@code Cluster} is one node. {@code RaftJournal} proposes the leader's batches, {@code Replica} applies what Raft
 * commits, {@code Snapshots} lets Raft drop its log and bring a node up to date, and {@code Peers} carries requests.
 */
@NullMarked
package dev.logd.cluster;

import org.jspecify.annotations.NullMarked;
