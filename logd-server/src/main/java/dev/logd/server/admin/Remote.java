package dev.logd.server.admin;

import dev.logd.match.Documents;
import dev.logd.match.ValueLimits;
import dev.logd.server.daemon.Pem;
import dev.logd.storage.Code;
import dev.logd.storage.StoreException;
import dev.logd.storage.format.Fields;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The daemon that a command talks to. */
final class Remote {
    @Option(
            names = "--url",
            paramLabel = "URL",
            defaultValue = "${env:LOGD_URL:-http://127.0.0.1:7437}",
            description = "The daemon (LOGD_URL, or http://127.0.0.1:7437).")
    String url = "";

    @Option(
            names = "--token",
            paramLabel = "TOKEN",
            defaultValue = "${env:LOGD_TOKEN}",
            description = "A bearer token (LOGD_TOKEN).")
    @Nullable
    String token;

    @Option(
            names = "--ca",
            paramLabel = "FILE",
            defaultValue = "${env:LOGD_CA}",
            description = "PEM certificates to trust for HTTPS (LOGD_CA).")
    @Nullable
    Path authorities;

    /** The body of a successful answer. */
    InputStream send(String method, String path) throws IOException, InterruptedException {
        if (!url.matches("https?://[^\\s/]+(/\\S*)?")) {
            throw StoreException.invalid("--url must look like http://127.0.0.1:7437");
        }
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create(url.replaceAll("/$", "") + path))
                .method(method, HttpRequest.BodyPublishers.noBody());
        if (token != null) {
            request.header("Authorization", "Bearer " + token.strip());
        }
        HttpClient http = HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .connectTimeout(Duration.ofSeconds(10))
                .sslContext(Pem.context(null, authorities == null ? null : Pem.trust(authorities)))
                .build();
        HttpResponse<InputStream> response;
        try {
            response = http.send(request.build(), HttpResponse.BodyHandlers.ofInputStream());
        } catch (IOException failure) {
            throw new StoreException(
                    Code.UNAVAILABLE, "No answer from " + url + " (" + failure + "). Is logd running there?", failure);
        }
        if (response.statusCode() == 200) {
            return response.body();
        }
        boolean isProblem =
                response.headers().firstValue("Content-Type").orElse("").equals("application/problem+json");
        throw StoreException.invalid(
                isProblem ? fields(response.body()).text("detail") : url + " answered " + response.statusCode());
    }

    static Fields fields(InputStream body) throws IOException {
        try (body) {
            return new Fields(Documents.readJson(body.readAllBytes(), null, ValueLimits.DEFAULT), "The answer");
        }
    }
}
