package dev.logd.server.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.match.Json;
import dev.logd.match.JsonArray;
import dev.logd.match.JsonLiteral;
import dev.logd.match.JsonObject;
import dev.logd.match.JsonString;
import java.io.IOException;
import java.net.URLEncoder;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** A client's copy of a live selection. At each id, it must be the listing at that commit. Paths must be ASCII. */
public final class LiveCopy {
    private final String selection;
    private final Map<String, Json> rows = new TreeMap<>();
    private List<String> order;
    private long commit = -1;

    /** What one step held; a heartbeat has no events. */
    public record Step(long commit, int events, boolean reset, List<String> set, List<String> removed) {}

    /** {@code more} is parameters such as {@code &sort=/n&limit=3}. */
    public LiveCopy(String prefix, String match, String more) {
        selection = "/v1/docs" + prefix + "?match=" + URLEncoder.encode(match, UTF_8) + more;
    }

    /** Resumes, if the copy has taken a step. */
    public Watch connect(Http http) throws IOException {
        return commit < 0 ? new Watch(http, url()) : new Watch(http, url(), "Last-Event-ID", Long.toString(commit));
    }

    public String url() {
        return selection + "&watch=true";
    }

    public long commit() {
        return commit;
    }

    /** Applies the next step that has data. */
    public Step change(Watch watch, Http http) throws IOException {
        Step step = step(watch, http);
        while (step.events() == 0) {
            step = step(watch, http);
        }
        return step;
    }

    /** Applies the next step or heartbeat, and compares the copy with the listing. */
    public Step step(Watch watch, Http http) throws IOException {
        List<String> set = new ArrayList<>();
        List<String> removed = new ArrayList<>();
        boolean reset = false;
        int events = 0;
        Watch.Event event;
        do {
            event = watch.next();
            assertThat(event).as("the stream goes on").isNotNull();
            if (event.data() != null) {
                events++;
                reset |= apply((JsonObject) Json.parse(event.data()), set, removed);
            }
        } while (event.id() == null);
        assertThat(event.count()).isGreaterThanOrEqualTo(commit);
        commit = event.count();
        compare(http);
        return new Step(commit, events, reset, set, removed);
    }

    private boolean apply(JsonObject data, List<String> set, List<String> removed) {
        boolean reset = data.get("reset") == JsonLiteral.TRUE;
        if (reset) {
            rows.clear();
        }
        for (Json row : (JsonArray) data.get("set")) {
            String path = ((JsonString) ((JsonObject) row).get("path")).value();
            rows.put(path, row);
            set.add(path);
        }
        for (String path : texts(data.get("removed"))) {
            rows.remove(path);
            removed.add(path);
        }
        order = data.get("order") == null ? null : texts(data.get("order"));
        return reset;
    }

    private void compare(Http http) {
        List<Json> listed = new ArrayList<>();
        boolean limited = selection.contains("&limit=");
        String after = null;
        do {
            String page = after == null ? "" : "&after=" + after;
            Http.Reply listing = http.get(selection + "&at=" + commit + page).expect(200);
            listed.addAll(((JsonArray) listing.at("/docs")).elements());
            after = listing.string("/next");
        } while (after != null && !limited);
        assertThat(order != null).as("a sort has an order").isEqualTo(selection.contains("&sort="));
        assertThat(rows).as("the copy at %d", commit).hasSameSizeAs(listed);
        assertThat(
                        order == null
                                ? List.copyOf(rows.values())
                                : order.stream().map(rows::get).toList())
                .as("the copy at %d", commit)
                .isEqualTo(listed);
    }

    private static List<String> texts(Json list) {
        return ((JsonArray) list)
                .elements().stream().map(text -> ((JsonString) text).value()).toList();
    }
}
