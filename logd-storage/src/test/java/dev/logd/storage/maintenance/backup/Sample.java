package dev.logd.storage.maintenance.backup;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.logd.match.Json;
import dev.logd.match.JsonLiteral;
import dev.logd.match.Patch;
import dev.logd.match.Pattern;
import dev.logd.match.ValueLimits;
import dev.logd.storage.At;
import dev.logd.storage.Author;
import dev.logd.storage.DocPath;
import dev.logd.storage.Document;
import dev.logd.storage.Find;
import dev.logd.storage.Found;
import dev.logd.storage.LogPage;
import dev.logd.storage.LogQuery;
import dev.logd.storage.Outcome;
import dev.logd.storage.Prefix;
import dev.logd.storage.Query;
import dev.logd.storage.Refusal;
import dev.logd.storage.Selection;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.StreamPath;
import dev.logd.storage.Unless;
import dev.logd.storage.Write;
import dev.logd.storage.engine.Engine;
import dev.logd.storage.model.AppendToStream;
import dev.logd.storage.model.BatchedWrite;
import dev.logd.storage.model.CreateStream;
import dev.logd.storage.model.RulesChange;
import dev.logd.storage.model.StreamChunk;
import dev.logd.storage.model.StreamOffset;
import dev.logd.storage.model.StreamPayload;
import dev.logd.storage.model.StreamState;
import dev.logd.storage.model.Trees;
import dev.logd.storage.model.TxStatus;
import dev.logd.storage.model.VersionCondition;
import dev.logd.storage.model.WriteBatch;
import dev.logd.storage.model.limits.Requester;
import dev.logd.storage.platform.threads.Scheduler;
import dev.logd.storage.write.stream.Streams;
import dev.logd.storage.write.tx.Transactions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A data directory with every kind of record, and all that a store can say about it. */
final class Sample {
    static final Path KEPT = Path.of("..", "meta");

    private Sample() {}

    /**
     * Writes the directories {@code stopped} and {@code crashed}, each with a list of its facts. Run it once for a new
     * format; those of a released format are never made again.
     */
    public static void main(String[] args) throws IOException {
        Path target = Path.of(args[0]);
        Path work = Files.createTempDirectory("logd-sample");
        StoreOptions options = StoreOptions.DEFAULT.txTimeout(Duration.ofDays(365_000));
        try (Engine engine = Engine.open(work, options)) {
            fill(engine);
        }
        Trees.copy(work, target.resolve("stopped"));
        try (Engine engine = Engine.open(work, options)) {
            commit(
                    engine,
                    Write.patch("/counter", Patch.parse("{\"n\":{\"$inc\":1}}")).withId("journaled"),
                    Write.put("/only/in/journal", Json.of(true)));
            commit(engine, Write.append("/events", Json.of("journaled")));
            Trees.copy(work, target.resolve("crashed"));
        }
        for (String name : List.of("stopped", "crashed")) {
            Path data = target.resolve(name);
            Files.delete(data.resolve("meta/lock"));
            for (Path segment : Trees.files(data.resolve("journal"))) {
                Files.writeString(segment, Files.readString(segment).replaceAll("\0{600,}", "\0".repeat(600)));
            }
            Path copy = Files.createTempDirectory("logd-sample");
            Trees.copy(data, copy);
            Files.write(target.resolve(name + ".txt"), readAll(copy));
        }
    }

    private static void fill(Engine engine) {
        commit(
                engine,
                Write.put("/secret", Json.of("dropped")).withId("dropped"),
                Write.append("/gone", Json.of(1)),
                Write.append("/events", Json.of(0)).withTags("old"));
        commit(engine, Write.put("/counter", Json.parse("{\"n\":0,\"price\":600.00}")), Write.delete("/secret"));
        engine.streams.delete(new StreamPath("/gone"), List.of()).join();
        commit(engine, Write.patch("/counter", Patch.parse("{\"list\":{\"$push\":[1]}}")));
        engine.api().compact(new At.Commit(5)).join();
        for (int i = 0; i < 34; i++) {
            commit(engine, Write.patch("/counter", Patch.parse("{\"n\":{\"$inc\":1}}")));
        }
        commit(
                engine,
                Write.put("/Names/Zoë.diff/con", JsonLiteral.NULL),
                Write.put("/" + "long".repeat(200), Json.of(1)),
                Write.put("/brief", Json.of(1)),
                Write.delete("/brief"));
        commit(
                engine,
                Write.append("/events", Json.parse("[1,2]"))
                        .withType("Paid")
                        .withTags("a", "b")
                        .withId("kept"));
        fillStreams(engine.streams);
        fillFormat2(engine);
        fillFormat3(engine);

        Transactions transactions = engine.transactions;
        String done = transactions.open().begin(null).id();
        transactions
                .stage(
                        done,
                        new WriteBatch(
                                List.of(new BatchedWrite(Write.put("/by/tx", Json.of(1)))), List.of(), List.of("key")),
                        Requester.OWNER)
                .join();
        transactions.commit(done, List.of(), false, Requester.OWNER).join().orThrow();
        String open = transactions.open().begin(null).id();
        engine.txReads.get(open, new DocPath("/by/tx"), Requester.OWNER).join();
        Write guarded = Write.patch("/counter", Patch.parse("{\"n\":{\"$inc\":1}}"))
                .ifMatches(Pattern.parse("{\"n\":{\"$gte\":1}}"));
        transactions
                .stage(
                        open,
                        new WriteBatch(
                                List.of(new BatchedWrite(guarded, new VersionCondition(List.of("*"), List.of()), 0)),
                                List.of(new Unless(
                                        Query.tags("c"),
                                        engine.published.horizon().highest())),
                                List.of("staged")),
                        Requester.OWNER)
                .join();
    }

    /** Rules, a deadline that lasts and one that has passed, and an erased document and stream. */
    private static void fillFormat2(Engine engine) {
        Json rules = Json.parse(
                "{\"indexes\":{\"n\":{\"fields\":[\"/n\"],\"unique\":true}},\"schema\":{\"required\":[\"n\"]}}");
        engine.rules
                .change(new RulesChange(new Prefix("/ruled/"), rules, VersionCondition.ANY, List.of()))
                .join()
                .orThrow();
        commit(
                engine,
                Write.put("/ruled/lasting", Json.parse("{\"n\":1}")).withTtl(Duration.ofDays(36_000)),
                Write.put("/ruled/expired", Json.parse("{\"n\":2}")).withTtl(Duration.ofMillis(1)));
        engine.reads
                .log(LogQuery.all().after(engine.published.commit()), Duration.ofSeconds(5), target -> true)
                .join();
        commit(engine, Write.put("/erased", Json.of(1)).withId("erased"), Write.append("/erased", Json.of(1)));
        engine.api().erase(new DocPath("/erased"), List.of()).join().orThrow();
        engine.api().erase(new StreamPath("/erased"), List.of()).join().orThrow();
    }

    /** An author, a template, an erased prefix and past, and a rule that has forgotten a path and no longer holds. */
    private static void fillFormat3(Engine engine) {
        engine.api()
                .commit(
                        WriteBatch.of(
                                List.of(
                                        Write.put("/brief/job", Json.of(1)),
                                        Write.delete("/brief/job"),
                                        Write.put("/brief/kept", Json.of(1))),
                                List.of()),
                        false)
                .join()
                .orThrow();
        setRules(engine, "/brief/", "{\"retain\":\"1s\"}");
        while (engine.published.load(new DocPath("/brief/job")).seq() > 0) {
            LockSupport.parkNanos(100_000_000);
        }
        setRules(engine, "/brief/", "{\"retain\":\"forever\"}");
        setRules(engine, "/ws/*/", "{\"template\":true,\"indexes\":{\"n\":{\"fields\":[\"/n\"]}}}");
        commit(
                engine,
                Write.put("/ws/1/a", Json.parse("{\"n\":1}")),
                Write.put("/ws/1/b", Json.of(1)),
                Write.put("/ws/2/a", Json.of(1)));
        engine.api()
                .eraseAll(new Prefix("/ws/1/"), new Author("operator", false))
                .join();
        engine.api()
                .erase(new DocPath("/ws/2/a"), Json.parse("{\"n\":2}"), null, List.of(), null)
                .join()
                .orThrow();
    }

    private static void setRules(Engine engine, String prefix, String rules) {
        engine.rules
                .change(new RulesChange(new Prefix(prefix), Json.parse(rules), VersionCondition.ANY, List.of()))
                .join()
                .orThrow();
    }

    private static void fillStreams(Streams streams) {
        StreamPath bytes = new StreamPath("/bytes");
        streams.create(new CreateStream(bytes, "text/plain", 1L << 39, null, false, null, text("one ")), List.of())
                .join();
        streams.append(
                        new AppendToStream(
                                bytes,
                                "text/plain",
                                text("two"),
                                true,
                                "a",
                                new StreamState.Producer("p", 1, 0),
                                null,
                                null),
                        List.of())
                .join();
        CreateStream.Fork fork = new CreateStream.Fork(bytes, StreamOffset.START, 2);
        streams.create(
                        new CreateStream(
                                new StreamPath("/fork"),
                                null,
                                null,
                                Instant.parse("9999-01-01T00:00:00Z"),
                                false,
                                fork,
                                text("ly")),
                        List.of())
                .join();
        streams.delete(bytes, List.of()).join();
    }

    private static StreamPayload text(String text) {
        return new StreamPayload(text.getBytes(UTF_8), "text/plain", null, ValueLimits.DEFAULT);
    }

    private static void commit(Engine engine, Write... writes) {
        engine.api()
                .commit(WriteBatch.of(List.of(writes), List.of()), false)
                .join()
                .orThrow();
    }

    /** Opens a directory and reads everything, a line for each fact. */
    static List<String> readAll(Path data) {
        List<String> facts = new ArrayList<>();
        try (Engine engine = Engine.open(data, StoreOptions.DEFAULT)) {
            Scheduler scheduler = engine.scheduler;
            long horizon = engine.api().status().horizon();
            for (LogPage.Commit commit : scheduler
                    .await(engine.reads.log(LogQuery.all().after(horizon).allowingGaps(), At.NOW, target -> true))
                    .commits()) {
                for (LogPage.Entry entry : commit.entries()) {
                    Json then = entry.target() instanceof DocPath path && !entry.erased()
                            ? scheduler
                                    .await(engine.reads.get(path, new At.Commit(commit.count()), Requester.OWNER))
                                    .value()
                            : null;
                    facts.add(line(
                            "log",
                            commit.count(),
                            commit.time(),
                            entry.target(),
                            entry.txSeq(),
                            entry.hash(),
                            entry.labels().type(),
                            entry.labels().tags(),
                            entry.labels().id(),
                            entry.diff(),
                            entry.data(),
                            entry.closed(),
                            entry.deleted(),
                            then));
                    if (entry.expires() != null || entry.expired() || entry.erased()) {
                        facts.add(line("ends", entry.target(), entry.expires(), entry.expired(), entry.erased()));
                    }
                }
            }
            At oldest = new At.Commit(engine.published.horizon().highest());
            Found listing = scheduler.await(
                    engine.reads.find(Find.of(Selection.under("/")).at(oldest), null, target -> true));
            listing.damaged().forEach(path -> scheduler.await(engine.reads.get(path, oldest, Requester.OWNER)));
            for (Document doc : listing.docs()) {
                facts.add(line("at horizon", doc.path(), doc.seq(), doc.hash(), doc.value()));
            }
            for (String deleted : List.of("/secret", "/brief")) {
                Document doc = scheduler.await(engine.reads.get(new DocPath(deleted), At.NOW, Requester.OWNER));
                facts.add(line("deleted", doc.path(), doc.seq(), doc.hash(), doc.value()));
            }
            engine.rules.all().forEach((prefix, rules) -> facts.add(line("rules", prefix, rules)));
            List<StreamPath> unreadable = new ArrayList<>();
            for (StreamPath path : scheduler
                    .await(engine.streams.list(new Prefix("/"), null, 100, target -> true, unreadable::add))
                    .keySet()) {
                StreamChunk chunk = scheduler.await(engine.streams.read(path, StreamOffset.START, Duration.ZERO));
                facts.add(line(
                        "stream",
                        path,
                        chunk.next(),
                        chunk.stream().contentType(),
                        chunk.stream().expiresAt(),
                        new String(chunk.body(), UTF_8)));
            }
            unreadable.forEach(path -> scheduler.await(engine.streams.find(path, false)));
            for (String id : List.of("dropped", "kept", "key")) {
                Outcome reused = scheduler.await(engine.api()
                        .commit(WriteBatch.of(List.of(Write.delete("/none").withId(id)), List.of()), false));
                facts.add(line("id", id, ((Refusal) reused).code()));
            }
            Write again = Write.append("/events", Json.parse("[1,2.0]"))
                    .withType("Paid")
                    .withTags("b", "a")
                    .withId("kept");
            facts.add(line(
                    "retry",
                    scheduler
                            .await(engine.api().commit(WriteBatch.of(List.of(again), List.of()), false))
                            .orThrow()
                            .commit()));
            for (TxStatus.Open tx : engine.transactions.open().listOpen()) {
                facts.add(line(
                        "open",
                        tx.id(),
                        tx.commit(),
                        scheduler
                                .await(engine.transactions.commit(tx.id(), List.of(), true, Requester.OWNER))
                                .orThrow()
                                .writes()
                                .get(0)
                                .doc()));
            }
        }
        return facts;
    }

    private static String line(Object... parts) {
        return Stream.of(parts).map(String::valueOf).collect(Collectors.joining(" "));
    }
}
