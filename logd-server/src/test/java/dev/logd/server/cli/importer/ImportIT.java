package dev.logd.server.cli.importer;

import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.server.harness.Http;
import dev.logd.server.harness.Logd;
import dev.logd.server.harness.Logd.Ran;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Imports into a daemon, and exports from it. Each command is a process. */
@Tag("commands")
class ImportIT {
    @TempDir
    static Path directory;

    private static Logd daemon;
    private static Http http;

    @BeforeAll
    static void start() throws IOException {
        daemon = Logd.serve(directory.resolve("data"));
        http = daemon.http();
    }

    @AfterAll
    static void stop() {
        daemon.close();
    }

    @Test
    void theModeDecidesAboutExistingDocumentsAndTheSummaryCountsThem() throws Exception {
        http.put("/v1/docs/items/a?ttl=1h", "{\"name\":\"Bolt\",\"price\":1}");
        String prices = save("prices.csv", "sku,price,$x\na,2,\nb,3,\n");
        String command = "import --prefix /items/ --key sku --numbers price " + prices;

        assertThat(logd(command + " --mode insert").out()).matches("Imported 1 document in commit \\d+ \\(1 kept\\)\n");
        assertThat(doc("/items/a")).isEqualTo("{\"name\":\"Bolt\",\"price\":1}");
        assertThat(logd(command + " --mode merge").out()).endsWith("(2 merged)\n");
        assertThat(doc("/items/a")).isEqualTo("{\"name\":\"Bolt\",\"price\":2,\"sku\":\"a\",\"$x\":\"\"}");
        Ran replaced = logd(command);
        assertThat(replaced.out()).endsWith("(2 replaced)\n");
        assertThat(replaced.err())
                .contains("line 2: /items/a keeps the deadline")
                .doesNotContain("/items/b");
        assertThat(doc("/items/a")).doesNotContain("Bolt");
    }

    @Test
    void aRefusedRecordIsNamedWithItsLineAndItsHolder() throws Exception {
        http.put(
                "/v1/rules/users/",
                "{\"indexes\":{\"mail\":{\"fields\":[\"/mail\"],\"unique\":true}},\"schema\":{\"properties\":{\"id\":{\"maxLength\":1}}}}");
        String command = "import --prefix /users/ --key id ";
        String gaps = save("gaps.csv", "id,mail\n1,a@x\n2,\n3,\n");

        assertThat(logd(command + gaps).err())
                .contains("gaps.csv, line 4: /users/3 was refused", "holder is /users/2, on line 3", "--omit-empty");
        assertThat(logd(command + gaps + " --omit-empty").exit()).isZero();
        assertThat(logd(command + save("again.csv", "id,mail\n4,b@x\n5,a@x\n")).err())
                .contains("line 3: /users/5", "holder is /users/1")
                .doesNotContain("--omit-empty");
        assertThat(logd(command + save("long.csv", "id,mail\n6,c@x\n77,d@x\n")).err())
                .contains("line 3: /users/77 was refused: /id fails the schema");
    }

    @Test
    void aFolderIsAppliedAgainWithoutWritingWhatIsUnchanged() throws Exception {
        save("settings/a.yaml", "version: 1.1");
        save("settings/eu/b.yml", "[1]");
        save("settings/.git/c.json", "hidden");
        Path gone = Path.of(save("settings/gone.json", "1"));
        String command = "import --prefix /settings/ --filename --prune " + gone.getParent();
        http.put("/v1/docs/settings2/other", "1");
        assertThat(logd(command).out()).startsWith("Imported 3 documents");
        assertThat(logd(command).out()).isEqualTo("Imported no documents (3 unchanged)\n");

        save("settings/a.yaml", "version: 1.10");
        Files.move(gone, gone.resolveSibling("new.json"));
        assertThat(logd(command + " --dry-run").out().lines())
                .containsExactly(
                        "~ /settings/a",
                        "+ /settings/new",
                        "- /settings/gone",
                        "Would import 2 documents (1 replaced, 1 unchanged, 1 deleted)");
        save("settings/z.yaml", "a: [");
        assertThat(logd(command).err()).contains("z.yaml, line 1");
        assertThat(doc("/settings/gone")).isEqualTo("1");

        Files.delete(gone.resolveSibling("z.yaml"));
        assertThat(logd(command).out()).matches("Imported 2 documents in commit \\d+ .*1 deleted\\)\n");
        assertThat(http.get("/v1/docs/settings/gone").status()).isEqualTo(404);
        assertThat(List.of(doc("/settings/a"), doc("/settings/eu/b"), doc("/settings2/other")))
                .containsExactly("{\"version\":1.10}", "[1]", "1");
        save("lists/a.jsonl", "{\"id\":\"a\"}");
        Path truncated = Path.of(save("lists/b.jsonl", ""));
        assertThat(logd("import --prefix /settings/ --key id --prune " + truncated.getParent())
                        .err())
                .contains("b.jsonl has no records, so --prune would delete");
        assertThat(doc("/settings/new")).isEqualTo("1");
        Path empty = Files.createDirectory(directory.resolve("empty"));
        assertThat(logd("import --prefix /settings/ --filename --prune " + empty)
                        .err())
                .contains("would delete all of /settings/");
    }

    @Test
    void everyFormatOfExportImportsAgainAsTheSameDocuments() throws Exception {
        List<String> documents = List.of(
                "{\"name\":\"=1+1\",\"zip\":\"02134\",\"n\":-1.50,\"ok\":true,\"none\":null,\"tags\":[\"a\"],\"@x\":\"é,\\\"\\n\\n-\"}",
                "{\"name\":\"\",\"zip\":\"'a\",\"n\":\"TRUE\",\"ok\":\"\\t+1\\r\\n\",\"path\":\" \",\"doc\":{},\"\":1,\" a\":\"\\ud800\",\"7\":\"a\\n\"}",
                "\"text\"",
                "null",
                "{}",
                "[1e3]",
                "{\"name\":\"50%\",\"zip\":\"2026-01-05\",\"n\":\"$5\",\"ok\":\"5 bolts\"}");
        for (int i = 0; i < documents.size(); i++) {
            http.put("/v1/docs/all/" + i, documents.get(i));
        }
        String yaml = logd("export /all/ --format yaml").out();
        String csv = logd("export /all/ --format csv").out();
        assertThat(yaml).startsWith("---\npath: /all/0\n");
        assertThat(csv)
                .startsWith("path,name,zip,n,ok,none,tags,'@x,")
                .contains("/all/0,'=1+1,'02134,-1.50,true,null,", "/all/6,'50%,'2026-01-05,'$5,5 bolts,");

        assertThat(logd("import " + save("y.yaml", yaml.replace("/all/", "/y/")) + " "
                                + save("c.csv", csv.replace("/all/", "/c/")))
                        .err())
                .isEmpty();
        for (int i = 0; i < documents.size(); i++) {
            assertThat(List.of(doc("/y/" + i), doc("/c/" + i))).containsOnly(doc("/all/" + i));
        }
    }

    @Test
    void aTokenThatMayOnlyWriteImportsButCannotCompare() throws Exception {
        Path tokens = directory.resolve("tokens.yaml");
        String token = logd("token create --name loader --write /in/ --tokens " + tokens)
                .out()
                .strip();
        try (Logd guarded = Logd.serve(directory.resolve("guarded"), "--tokens", tokens.toString())) {
            String command = "import --prefix /in/ --number --url " + guarded.url() + " --token=" + token + " "
                    + save("two.jsonl", "1\n2\n");

            assertThat(logd(command).out()).isEqualTo("Imported 2 documents in commit 1\n");
            assertThat(logd(command + " --prune").err()).contains("may not read");
        }
    }

    private static String doc(String path) throws Exception {
        return http.get("/v1/docs" + path).text().strip();
    }

    private static Ran logd(String line) throws Exception {
        ProcessBuilder command = Logd.command(line.split(" ", -1));
        command.environment().put("LOGD_URL", daemon.url().toString());
        return Logd.run(command);
    }

    private static String save(String name, String text) throws IOException {
        Path file = directory.resolve(name);
        Files.createDirectories(file.getParent());
        return Files.writeString(file, text).toString();
    }
}
