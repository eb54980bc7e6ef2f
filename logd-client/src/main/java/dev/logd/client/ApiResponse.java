package dev.logd.client;

import java.net.http.HttpHeaders;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What a node answered.
 *
 * @param events in place of the body, if server-sent events were asked for and have begun
 */
record ApiResponse(
        int status,
        HttpHeaders headers,
        String body,
        @Nullable EventReader events) {
    Optional<String> header(String name) {
        return headers.firstValue(name);
    }

    String required(String header) {
        return header(header).orElseThrow(() -> JsonText.unexpected("none", "the header " + header));
    }

    /** Null from a daemon of release 1.0.0. */
    @Nullable
    String timeline() {
        return header(ApiRequest.TIMELINE).orElse(null);
    }

    boolean isSuccess() {
        return status / 100 == 2;
    }

    ApiResponse orThrow() {
        if (!isSuccess()) {
            throw toException();
        }
        return this;
    }

    RawFields members() {
        return RawFields.of(orThrow().body);
    }

    /** The problem document. An answer to HEAD has none, nor has one from a proxy. */
    RawFields problem() {
        boolean isProblem = header("Content-Type").orElse("").startsWith("application/problem+json");
        return isProblem && !body.isEmpty() ? RawFields.of(body) : RawFields.NONE;
    }

    LogdException toException() {
        RawFields problem = problem();
        String code = problem.optionalString("code").orElse("http_" + status);
        String detail = problem.optionalString("detail").orElse("The answer was HTTP " + status);
        detail += problem.has("timeline") ? ", and start again with a new client" : "";
        List<Failure> failures = problem.list("failures", Failure::new);
        return ConflictException.CODES.contains(code)
                ? new ConflictException(code, detail, failures, this)
                : new LogdException(status, code, detail, failures);
    }
}
