package dev.logd.server.http;

import java.time.Duration;

/** What requests may hold, and for how long a peer may make no progress. */
public record Bounds(Allowance bodies, Allowance answers, Allowance watchers, Duration stall) {
    public static Bounds of(long inFlightBytes, int maxWatchers, Duration stall) {
        String limit =
                " are limited to " + inFlightBytes + " bytes together (--max-in-flight-bytes); try again shortly";
        return new Bounds(
                new Allowance(inFlightBytes, "Nothing was written: request bodies" + limit),
                new Allowance(inFlightBytes, "Answers that wait to be read" + limit),
                new Allowance(
                        maxWatchers, "There are " + maxWatchers + " watchers, which is the limit (--max-watchers)"),
                stall);
    }
}
