package dev.logd.server.process;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.logd.server.harness.Http;
import dev.logd.server.harness.Logd;
import dev.logd.server.harness.Raw;
import dev.logd.server.harness.Scenarios;
import dev.logd.server.harness.Watch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Tokens and origins. */
@Timeout(120)
class AccessIT {
    private static final Map<String, String> BEARERS = new HashMap<>();

    @TempDir
    static Path folder;

    private static Logd logd;

    @BeforeAll
    static void start() throws Exception {
        BEARERS.put("admin", create("admin", "--read", "/", "--write", "/"));
        BEARERS.put(
                "shop",
                create("shop", "--read", "/shop/", "--read", "/prices/", "--write", "/shop/", "--write", "/inbox/"));
        logd = Logd.serve(
                folder.resolve("data"),
                "--tokens",
                folder.resolve("tokens").toString(),
                "--cors-origin",
                "https://app.example",
                "--heartbeat",
                "100ms");
    }

    @AfterAll
    static void stop() {
        logd.close();
    }

    private static String create(String name, String... rights) throws Exception {
        return "Bearer "
                + token(Stream.concat(Stream.of("create", "--name", name), Stream.of(rights))
                                .toArray(String[]::new))
                        .strip();
    }

    private static String token(String... args) throws Exception {
        ProcessBuilder command = Logd.command("token");
        command.command().addAll(List.of(args));
        command.command().addAll(List.of("--tokens", folder.resolve("tokens").toString()));
        Logd.Ran ran = Logd.run(command);
        assertThat(ran.exit()).as(ran.err()).isZero();
        return ran.out();
    }

    private static Http as(String name) {
        return new Http(logd.url(), "Authorization", BEARERS.get(name));
    }

    @TestFactory
    Stream<DynamicTest> theDaemonAnswersAsTheScenariosSay() throws IOException {
        return Scenarios.of("access", logd.http(), BEARERS);
    }

    @Test
    void aTokenIsNeitherStoredNorListed() throws Exception {
        String secret = BEARERS.get("shop").substring("Bearer ".length());
        assertThat(Files.readString(folder.resolve("tokens"))).doesNotContain(secret);
        assertThat(token("list")).contains("admin", "shop", "/prices/").doesNotContain(secret);
    }

    @Test
    void aRunningDaemonNoticesANewTokenAndEndsItsWatchWhenItIsRevoked() throws Exception {
        String bearer = create("guest", "--read", "/guest/");
        Http guest = new Http(logd.url(), "Authorization", bearer);
        while (guest.get("/v1/status").status() == 401) {
            Thread.sleep(20);
        }
        try (Watch watch = new Watch(guest, "/v1/log", "Authorization", bearer)) {
            as("admin").put("/v1/docs/vault/hidden", "1").expect(201);
            as("admin").put("/v1/docs/guest/shown", "1").expect(201);
            assertThat(watch.nextData().data()).contains("/guest/shown");
            token("revoke", "--name", "guest");
            while (guest.get("/v1/status").status() == 200) {
                Thread.sleep(20);
            }
            as("admin").put("/v1/docs/guest/late", "1").expect(201);
            assertThat(watch.nextData()).isNull();
        }
    }

    @Test
    void aLiveSelectionShowsOnlyWhatMayBeRead() throws Exception {
        String selection = "/v1/docs/?watch=true&match=%7B%22live%22:true%7D";
        as("admin").put("/v1/docs/vault/live", "{\"live\":true}").expect(201);
        try (Watch watch = new Watch(logd.http(), selection, "Authorization", BEARERS.get("shop"))) {
            assertThat(watch.nextData().data()).contains("reset").doesNotContain("vault");
            as("admin").delete("/v1/docs/vault/live").expect(200);
            as("admin").put("/v1/docs/prices/live", "{\"live\":true}").expect(201);
            assertThat(watch.nextData().data()).contains("/prices/live").doesNotContain("vault");
        }
    }

    @Test
    void aBrokenTokenFileShowsInHealthAndStatusUntilItIsMended() throws Exception {
        Path file = folder.resolve("tokens");
        byte[] whole = Files.readAllBytes(file);
        Files.writeString(file, "tokens: [");
        try {
            awaitHealth(503);
            assertThat(as("admin").get("/v1/docs/").expect(401).text()).contains("token file");
            assertThat(as("admin").get("/v1/status").expect(200).string("/fault"))
                    .contains(file.toString());
            assertThat(as("shop").get("/v1/status").expect(200).string("/fault"))
                    .isEqualTo("token_file");
            logd.http().get("/v1/status").expect(401);
        } finally {
            Files.write(file, whole);
            awaitHealth(200);
        }
        assertThat(as("admin").get("/v1/status").string("/fault")).isNull();
        as("admin").get("/v1/docs/").expect(200);
    }

    private static void awaitHealth(int status) throws InterruptedException {
        while (logd.http().get("/healthz").status() != status) {
            Thread.sleep(20);
        }
    }

    @Test
    void aTokenFileThatMayNotBeReadIsExplained() throws Exception {
        Path file = Files.createFile(folder.resolve("unreadable"));
        Files.setPosixFilePermissions(file, Set.of());
        ProcessBuilder serve = Logd.command("serve", "--port=0", "--data=" + file, "--tokens=" + file);
        if (Files.isReadable(file)) {
            // Root reads any file, until it gives that up.
            assumeTrue(Files.isExecutable(Path.of("/usr/bin/setpriv")));
            serve.command().addAll(0, List.of("/usr/bin/setpriv", "--bounding-set=-dac_override,-dac_read_search"));
        }
        assertThat(Logd.run(serve).err())
                .isEqualTo("logd: Cannot read the tokens in " + file + ": permission denied\n");
    }

    @Test
    void theCursorOfAListingNeverNamesAHiddenDocument() {
        for (String folder : List.of("/inbox/", "/prices/", "/rest/", "/shop/", "/vault/")) {
            as("admin").put("/v1/docs" + folder + "paged", "1").expect(201);
        }
        for (String query : List.of("?limit=1", "?limit=1&match=2")) {
            for (String after = ""; after != null; ) {
                Http.Reply page = as("shop").get("/v1/docs/" + query + after).expect(200);
                assertThat(page.text()).doesNotContain("/inbox/", "/rest/", "/vault/");
                after = page.string("/next") == null ? null : "&after=" + page.string("/next");
            }
        }
    }

    @Test
    void withTokensAnyHostWillDo() throws IOException {
        try (Raw raw = new Raw(logd.http())) {
            assertThat(raw.start("GET /v1/status", "Host: db.example", "Authorization: " + BEARERS.get("shop"))
                            .head())
                    .startsWith("HTTP/1.1 200");
        }
    }

    @Test
    void withoutTokensAForeignHostOrOriginIsForbidden(@TempDir Path data) throws IOException {
        try (Logd open = Logd.serve(data, "--allow-host", "db.example")) {
            Map.of(
                            "localhost:1",
                            200,
                            "[::1]:1",
                            200,
                            "DB.example",
                            200,
                            "rebound.example",
                            403,
                            "127.0.0.1.example",
                            403)
                    .forEach((host, status) ->
                            assertThat(headWithHost(open, host)).as(host).startsWith("HTTP/1.1 " + status));
            Http http = open.http();
            http.put("/v1/docs/a", "1", "Origin", "https://app.example").expect(403, "forbidden");
            http.put("/v1/docs/a", "1", "Origin", "null").expect(403, "forbidden");
            http.put("/v1/docs/a", "1", "Origin", open.url().toString()).expect(201);
        }
    }

    private static String headWithHost(Logd daemon, String host) {
        try (Raw raw = new Raw(daemon.http())) {
            return raw.start("GET /v1/status", "Host: " + host).head();
        } catch (IOException failure) {
            throw new AssertionError(failure);
        }
    }

    /** The data directory is a file, so that nothing comes to listen whatever the outcome. */
    @Test
    void listeningBeyondLoopbackWithoutTokensNeedsInsecure() throws Exception {
        String file = Files.createFile(folder.resolve("file")).toString();
        Logd.Ran refused = Logd.run("serve", "--host", "0.0.0.0", "--port", "0", "--data", file);
        assertThat(refused.exit()).isNotZero();
        assertThat(refused.err()).contains("--insecure", "--tokens");
        Logd.Ran allowed = Logd.run("serve", "--host", "0.0.0.0", "--port", "0", "--data", file, "--insecure");
        assertThat(allowed.err()).contains(file).doesNotContain("--insecure");
    }
}
