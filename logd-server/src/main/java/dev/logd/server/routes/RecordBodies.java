package dev.logd.server.routes;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.logd.match.Documents;
import dev.logd.server.http.Call;
import java.util.concurrent.CompletableFuture;
import tools.jackson.databind.json.JsonMapper;

/** Answers with a record, through Jackson's databind. A null component is left out. */
final class RecordBodies {
    /** Slow to load, so that is kept off the I/O thread, and off the workers, which may all be busy. */
    private static final class Mapper {
        static final JsonMapper JSON = JsonMapper.builder()
                .changeDefaultPropertyInclusion(all -> all.withValueInclusion(JsonInclude.Include.NON_NULL))
                .build();
    }

    private RecordBodies() {}

    static void send(Call call, Record body) {
        call.then(
                CompletableFuture.supplyAsync(() -> Mapper.JSON.writeValueAsBytes(body)),
                json -> call.reply().send(200, Documents.readJson(json, 0, json.length)));
    }
}
