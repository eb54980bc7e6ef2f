package dev.logd.server.http;

import java.util.concurrent.CompletableFuture;
import org.xnio.XnioIoThread;

/**
 * Takes the place of the connection for a request that another node has passed on. Its body is all there, and its answer
 * is given whole. The exchange of such a request only holds the headers and the status.
 *
 * @param answer completes with the answer's body, once its headers and status are set
 */
@SuppressWarnings("ArrayRecordComponent")
public record Relay(XnioIoThread thread, byte[] body, CompletableFuture<byte[]> answer) {}
