package dev.logd.server.cluster;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiPredicate;

/**
 * A proxy on loopback in front of one node's replication port, which can cut that node off from others. Every message
 * names its sender, which is how a connection is known to be a certain node's.
 */
final class Link implements AutoCloseable {
    private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
    private final String node;
    private final int port;
    private final BiPredicate<String, String> isCut;

    Link(String node, int port, BiPredicate<String, String> isCut) throws IOException {
        this.node = node;
        this.port = port;
        this.isCut = isCut;
        threads.execute(this::accept);
    }

    String address() {
        return "127.0.0.1:" + listener.getLocalPort();
    }

    private void accept() {
        while (!listener.isClosed()) {
            try {
                Socket client = listener.accept();
                sockets.add(client);
                threads.execute(() -> connect(client));
            } catch (IOException closed) {
                return;
            }
        }
    }

    private void connect(Socket client) {
        AtomicReference<String> sender = new AtomicReference<>();
        try (client;
                Socket server = new Socket(InetAddress.getLoopbackAddress(), port)) {
            threads.execute(() -> pump(server, client, sender, false));
            pump(client, server, sender, true);
        } catch (IOException nodeIsDown) {
            // The client sees its connection close.
        } finally {
            sockets.remove(client);
        }
    }

    /** While the link is cut nothing passes and nothing is refused, as when packets are lost. */
    private void pump(Socket from, Socket to, AtomicReference<String> sender, boolean learnsSender) {
        byte[] buffer = new byte[1 << 16];
        try (from;
                to) {
            to.setTcpNoDelay(true);
            for (int count = from.getInputStream().read(buffer);
                    count >= 0;
                    count = from.getInputStream().read(buffer)) {
                if (learnsSender && sender.get() == null) {
                    String text = new String(buffer, 0, count, ISO_8859_1).replace(node, "");
                    int at = text.indexOf("node-");
                    sender.set(at < 0 || at + 6 > text.length() ? null : text.substring(at, at + 6));
                }
                while (sender.get() != null && isCut.test(sender.get(), node)) {
                    Thread.sleep(10);
                }
                to.getOutputStream().write(buffer, 0, count);
            }
        } catch (IOException | InterruptedException ended) {
            // Closing both sockets passes it on.
        }
    }

    @Override
    public void close() throws IOException {
        listener.close();
        for (Socket socket : sockets) {
            socket.close();
        }
        threads.shutdownNow();
    }
}
