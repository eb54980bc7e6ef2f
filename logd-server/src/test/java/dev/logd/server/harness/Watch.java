package dev.logd.server.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.HttpURLConnection;
import java.net.URI;

/** A reader of server-sent events. It takes from the socket only when asked for the next. */
public final class Watch implements AutoCloseable {
    private final HttpURLConnection connection;
    private final BufferedReader lines;

    /** A heartbeat has no data. */
    public record Event(String id, String data) {
        public long count() {
            return Long.parseLong(id);
        }
    }

    /** Returns once the answer has begun. Headers come as name, value, name, value. */
    public Watch(Http http, String path, String... headers) throws IOException {
        connection = (HttpURLConnection) URI.create(http.url() + path).toURL().openConnection();
        connection.setReadTimeout(60_000);
        connection.setRequestProperty("Accept", "text/event-stream");
        for (int i = 0; i < headers.length; i += 2) {
            connection.setRequestProperty(headers[i], headers[i + 1]);
        }
        assertThat(connection.getResponseCode()).isEqualTo(200);
        assertThat(connection.getContentType()).startsWith("text/event-stream");
        lines = new BufferedReader(new InputStreamReader(connection.getInputStream(), UTF_8));
    }

    /** The next event or heartbeat; null at the end. */
    public Event next() throws IOException {
        String id = null;
        String data = null;
        for (String line = lines.readLine(); line != null; line = lines.readLine()) {
            if (line.startsWith("id:")) {
                id = line.substring(3).strip();
            } else if (line.startsWith("data:")) {
                data = (data == null ? "" : data + "\n") + line.substring(line.startsWith("data: ") ? 6 : 5);
            } else if (line.isEmpty() && (id != null || data != null)) {
                return new Event(id, data);
            }
        }
        return null;
    }

    /** The next event that has data; null at the end. */
    public Event nextData() throws IOException {
        Event event = next();
        while (event != null && event.data() == null) {
            event = next();
        }
        return event;
    }

    @Override
    public void close() {
        connection.disconnect();
    }
}
