package dev.logd.cluster;

import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import org.apache.ratis.RaftConfigKeys;
import org.apache.ratis.client.RaftClientConfigKeys;
import org.apache.ratis.conf.Parameters;
import org.apache.ratis.conf.RaftProperties;
import org.apache.ratis.grpc.GrpcConfigKeys;
import org.apache.ratis.grpc.GrpcTlsConfig;
import org.apache.ratis.protocol.RaftGroupId;
import org.apache.ratis.protocol.RaftPeer;
import org.apache.ratis.rpc.SupportedRpcType;
import org.apache.ratis.server.RaftServerConfigKeys;
import org.apache.ratis.server.RaftServerConfigKeys.Log;
import org.apache.ratis.server.RaftServerConfigKeys.Rpc;
import org.apache.ratis.util.SizeInBytes;
import org.apache.ratis.util.TimeDuration;

/** Where logd departs from the defaults of Ratis, and why. */
final class RatisSettings {
    /** A cluster has one group. Its directory under {@code raft/} has this name. */
    static final RaftGroupId GROUP = RaftGroupId.valueOf(UUID.fromString("6c6f6764-0000-4000-8000-000000000001"));

    private RatisSettings() {}

    static RaftProperties properties(ClusterConfig config, Path directory, long maxBodyBytes, boolean isBlank) {
        RaftProperties properties = new RaftProperties();
        RaftConfigKeys.Rpc.setType(properties, SupportedRpcType.GRPC);
        RaftServerConfigKeys.setStorageDir(properties, List.of(directory.toFile()));
        GrpcConfigKeys.Server.setHost(properties, config.listen().getHostString());
        GrpcConfigKeys.Server.setPort(properties, config.listen().getPort());

        // Long enough to ride out a garbage collection, short enough that a failover takes a few seconds.
        Rpc.setTimeoutMin(properties, millis(700));
        Rpc.setTimeoutMax(properties, millis(1200));
        RaftServerConfigKeys.LeaderElection.setLeaderStepDownWaitTime(properties, millis(500));
        Log.Appender.setRetryPolicy(properties, "10ms,10, 250ms,2000000000");
        // A new node without data gives one that brings data the time to reach it, before it holds an election.
        Rpc.setFirstElectionTimeoutMin(properties, millis(isBlank ? 3000 : 700));
        Rpc.setFirstElectionTimeoutMax(properties, millis(isBlank ? 4000 : 1200));
        // That node adds all the others at once. Any later change adds or removes one.
        RaftServerConfigKeys.LeaderElection.setMemberMajorityAdd(properties, true);
        // A node that was paused rejoins, however long it was away.
        RaftServerConfigKeys.setCloseThreshold(properties, TimeDuration.valueOf(3650, TimeUnit.DAYS));

        RaftServerConfigKeys.Read.setOption(properties, RaftServerConfigKeys.Read.Option.LINEARIZABLE);
        RaftServerConfigKeys.Read.setTimeout(properties, millis(2000));

        // Recording the commit index would double the syncs, and waiting for more entries only delays the one batch.
        Log.setLogMetadataEnabled(properties, false);
        Log.Appender.setWaitTimeMin(properties, millis(0));

        // A crash can tear the last entry, and Ratis would then refuse to start. It cuts the log there instead.
        Log.setCorruptionPolicy(properties, Log.CorruptionPolicy.WARN_AND_RETURN);

        // Memory. Batches are cut into fragments, so no entry is large. None may pass half of this limit: Ratis 3.2.0
        // cannot reopen a log that has such an entry.
        Log.Appender.setBufferByteLimit(properties, SizeInBytes.valueOf(2L << 20));
        Log.Appender.setSnapshotChunkSizeMax(properties, SizeInBytes.valueOf(Fragment.MAX_BYTES));
        Log.setWriteBufferSize(properties, SizeInBytes.valueOf(4L << 20));
        Log.setSegmentSizeMax(properties, SizeInBytes.valueOf(4L << 20));
        Log.setSegmentCacheNumMax(properties, 3);
        Log.setSegmentCacheSizeMax(properties, SizeInBytes.valueOf(16L << 20));
        RaftServerConfigKeys.RetryCache.setExpiryTime(properties, millis(5000));

        // A node that is down must not keep the others' logs growing.
        RaftServerConfigKeys.Snapshot.setAutoTriggerEnabled(properties, true);
        RaftServerConfigKeys.Snapshot.setAutoTriggerThreshold(properties, Math.max(1, config.logEntries() / 4));
        Log.setPurgeUptoSnapshotIndex(properties, true);
        Log.setPurgePreservationLogNum(properties, config.logEntries());
        Log.setPurgeGap(properties, 1);

        // Requests that are passed to the leader: a compaction takes long, and a body or an answer may be large.
        RaftClientConfigKeys.Rpc.setRequestTimeout(properties, TimeDuration.valueOf(1, TimeUnit.HOURS));
        GrpcConfigKeys.setMessageSizeMax(properties, SizeInBytes.valueOf(Math.max(80L << 20, 5 * maxBodyBytes)));
        return properties;
    }

    static Parameters parameters(ClusterConfig config) {
        Parameters parameters = new Parameters();
        if (config.tls() != null) {
            GrpcConfigKeys.TLS.setConf(
                    parameters,
                    new GrpcTlsConfig(config.tls().identity(), config.tls().trust(), true));
        }
        return parameters;
    }

    static RaftPeer peer(String name, String address) {
        return RaftPeer.newBuilder().setId(name).setAddress(address).build();
    }

    private static TimeDuration millis(long count) {
        return TimeDuration.valueOf(count, TimeUnit.MILLISECONDS);
    }
}
