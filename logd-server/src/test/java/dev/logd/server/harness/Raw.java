package dev.logd.server.harness;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;

/** A connection for what an HTTP client will not send. Each char is one byte. */
public final class Raw implements AutoCloseable {
    private final Socket socket = new Socket();

    public Raw(Http http) throws IOException {
        socket.setReceiveBufferSize(8 << 10);
        socket.setSoTimeout(60_000);
        socket.connect(new InetSocketAddress(http.url().getHost(), http.url().getPort()));
    }

    /** Sends a request line such as {@code GET /} and headers, and no body. */
    public Raw start(String request, String... headers) throws IOException {
        String all = headers.length == 0 ? "" : String.join("\r\n", headers) + "\r\n";
        return send(request + " HTTP/1.1\r\n" + (all.startsWith("Host:") ? "" : "Host: localhost\r\n") + all + "\r\n");
    }

    public Raw send(String text) throws IOException {
        socket.getOutputStream().write(text.getBytes(ISO_8859_1));
        return this;
    }

    /** The next status line and headers. */
    public String head() throws IOException {
        StringBuilder head = new StringBuilder();
        for (int next = socket.getInputStream().read();
                next >= 0;
                next = socket.getInputStream().read()) {
            if (head.append((char) next).toString().endsWith("\r\n\r\n")) {
                break;
            }
        }
        return head.toString();
    }

    /** All that comes until the daemon closes the connection. */
    public String rest() throws IOException {
        return new String(socket.getInputStream().readAllBytes(), ISO_8859_1);
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }
}
