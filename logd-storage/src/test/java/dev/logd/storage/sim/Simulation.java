package dev.logd.storage.sim;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.logd.match.Json;
import dev.logd.match.ValueLimits;
import dev.logd.storage.At;
import dev.logd.storage.Code;
import dev.logd.storage.DocPath;
import dev.logd.storage.Outcome;
import dev.logd.storage.StoreException;
import dev.logd.storage.StoreOptions;
import dev.logd.storage.Write;
import dev.logd.storage.engine.AsyncStore;
import dev.logd.storage.engine.Engine;
import dev.logd.storage.maintenance.backup.DirectorySink;
import dev.logd.storage.maintenance.verify.Verifier;
import dev.logd.storage.model.AppendToStream;
import dev.logd.storage.model.BatchedWrite;
import dev.logd.storage.model.CompactionResult;
import dev.logd.storage.model.CreateStream;
import dev.logd.storage.model.StreamPayload;
import dev.logd.storage.model.StreamReply;
import dev.logd.storage.model.StreamState;
import dev.logd.storage.model.TxStatus;
import dev.logd.storage.model.VerifyReport;
import dev.logd.storage.model.Workload;
import dev.logd.storage.model.WriteBatch;
import dev.logd.storage.model.WriteJson;
import dev.logd.storage.model.limits.Requester;
import dev.logd.storage.platform.disk.DamagedFiles;
import dev.logd.storage.platform.threads.Scheduler;
import dev.logd.storage.record.format.Layout;
import dev.logd.storage.record.history.Checkpoint;
import dev.logd.storage.record.history.SeqFile;
import dev.logd.storage.record.runs.RunSet;
import dev.logd.storage.write.stream.Streams;
import dev.logd.storage.write.tx.Transactions;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** One store, from one seed: it lives, fails somewhere, is checked, and lives again. */
final class Simulation {
    private static final Layout LAYOUT = new Layout(Path.of("/var/lib/logd"));
    private static final Path SCRATCH = Path.of("/scratch");
    private static final int LIVES = 8;
    private static final List<Duration> CLOCK_ERRORS = Stream.of(0, 0, 0, 3, -3, 600, -600, 31_536_000, -31_536_000)
            .map(Duration::ofSeconds)
            .toList();

    private final Random random;
    private final SimDisk disk = new SimDisk();
    private final AtomicLong nowMicros = new AtomicLong(1_800_000_000_000_000L);
    private final Ledger ledger = new Ledger();
    private final Workload workload;
    private final StoreOptions options;
    private final Map<Path, Long> backups = new TreeMap<>();
    private SimScheduler scheduler;
    private Engine engine;
    private String tx;
    private Ledger.Sent staged;
    private boolean txMustSurvive;
    private boolean txSawAStep;
    private boolean indexMayBeMissing;
    private long compactedBefore;
    private int powerCuts;
    private Duration clockError = Duration.ZERO;

    private Simulation(long seed) {
        random = new Random(seed * 0x9E3779B97F4A7C15L);
        workload = new Workload(random, ledger.model, Duration.ofSeconds(3));
        options = StoreOptions.DEFAULT
                .checkpointBytes(4000L << random.nextInt(4))
                .txTimeout(Duration.ofHours(1))
                .dedupCapacity(2)
                .retryWindow(Duration.ofDays(1));
    }

    /** Returns the number of power cuts. Only the syncs that pass the filter, if there is one, take effect. */
    static int run(long seed, Predicate<String> syncWorks) throws IOException {
        Simulation simulation = new Simulation(seed);
        simulation.disk.filterSyncs(syncWorks);
        for (int life = 0; life < LIVES; life++) {
            simulation.live();
            simulation.goDown();
        }
        simulation.open();
        simulation.ledger.check(simulation.engine, simulation.workload);
        simulation.outliveDamage();
        return simulation.powerCuts;
    }

    private void open() {
        engine = Engine.open(disk, LAYOUT, this::newScheduler, options);
        indexMayBeMissing = false;
    }

    private SimScheduler newScheduler() {
        scheduler = new SimScheduler(random, disk, nowMicros);
        scheduler.setClockError(clockError);
        return scheduler;
    }

    private void stepClock() {
        clockError = CLOCK_ERRORS.get(random.nextInt(CLOCK_ERRORS.size()));
        scheduler.setClockError(clockError);
        txSawAStep = true;
    }

    /** A compaction that was cut short ends unaided, and what it dropped stays dropped. */
    private void checkCompaction() {
        // A transaction whose commit failed may be open still, and rightly holds it back.
        if (tx == null && random.nextInt(3) == 0 && engine.api().status().openTransactions() == 0) {
            scheduler.pass(Duration.ofSeconds(2));
            assertThat(engine.api().status().compaction())
                    .as("compaction resumes")
                    .isNull();
            assertThat(scheduler.await(engine.api().compact(new At.Commit(1))).files())
                    .as("what was dropped stays dropped")
                    .isZero();
        }
        assertThat(engine.api().status().horizon() + 1).isGreaterThanOrEqualTo(compactedBefore);
    }

    /** The last act: one is damaged while the journal has commits on top of it. */
    private void outliveDamage() throws IOException {
        scheduler.await(engine.checkpoint());
        List<String> stored = ledger.model.documents(ledger.model.newest()).keySet().stream()
                .sorted()
                .toList();
        for (int i = 0; i < 3; i++) {
            // An unless may reach below the horizon. The ledger judges every answer.
            scheduler.await(send().exceptionally(failure -> null));
        }
        ledger.follow(engine);
        if (stored.isEmpty()) {
            return;
        }
        disk.cutPower(random);
        DocPath victim = new DocPath(stored.get(random.nextInt(stored.size())));
        disk.damage(LAYOUT.history(victim), random);
        open();
        ledger.checkAllBut(victim, engine);
        scheduler.await(engine.checkpoint());
        scheduler.await(engine.api().compact(new At.Commit(workload.position() + 1)));
        engine.close();
        open();
        ledger.checkAllBut(victim, engine);
    }

    private void live() {
        boolean failsInRecovery = random.nextInt(5) == 0;
        boolean mustSurvive = txMustSurvive && !txSawAStep;
        txMustSurvive = false;
        try {
            if (failsInRecovery) {
                planFailure(8);
            }
            open();
            disk.failAfter(0, false, null);
            disk.makeRoom();
            ledger.check(engine, workload);
            findTransaction(mustSurvive);
            checkCompaction();
            if (random.nextInt(5) > 0) {
                planFailure(random.nextBoolean() ? 6 : 60);
            }
            for (int actions = random.nextInt(25); actions > 0; actions--) {
                act();
            }
            engine.close();
            txMustSurvive =
                    tx != null && !disk.isDead() && !engine.api().status().halted();
        } catch (SimScheduler.Died died) {
            // As planned.
        } catch (StoreException fault) {
            if (!isOfTheDisk(fault)) {
                throw fault;
            }
        }
    }

    private static boolean isOfTheDisk(Throwable fault) {
        return fault instanceof IOException
                || fault instanceof RejectedExecutionException
                || (fault.getCause() != null && isOfTheDisk(fault.getCause()))
                || String.valueOf(fault.getMessage())
                        .matches("A sync has failed.*|The store is shutting down.*|The disk is full.*|Writes were"
                                + " interrupted.*");
    }

    /** Half the failures are at syncs, where most can go wrong. */
    private void planFailure(int withinSyncs) {
        boolean atSync = random.nextBoolean();
        SimDisk.Failure failure = random.nextInt(3) > 0
                ? SimDisk.Failure.DEATH
                : random.nextBoolean() ? SimDisk.Failure.ERROR : SimDisk.Failure.FULL;
        disk.failAfter(random.nextInt(atSync ? withinSyncs : 8 * withinSyncs), atSync, failure);
    }

    private void goDown() throws IOException {
        if (random.nextInt(3) > 0) {
            disk.cutPower(random);
            powerCuts++;
        }
        disk.revive();
        disk.createDirectories(SCRATCH);
        if (disk.exists(LAYOUT.format())) {
            assertThat(Verifier.verify(disk, LAYOUT, SCRATCH).problems()).isEmpty();
            Checkpoint last = new SeqFile(disk, LAYOUT).last();
            for (Path runs : indexMayBeMissing ? List.of(LAYOUT.ids()) : List.of(LAYOUT.ids(), LAYOUT.index())) {
                assertThat(new RunSet(disk, runs, 0, DamagedFiles.unlogged()).open(last.commit(), last.timeMillis()))
                        .as("%s needs no rebuilding", runs)
                        .isTrue();
            }
        }
        if (random.nextInt(4) == 0) {
            stepClock();
        }
        for (Map.Entry<Path, Long> backup : backups.entrySet()) {
            VerifyReport report = Verifier.verify(disk, new Layout(backup.getKey()), SCRATCH);
            assertThat(report.problems()).isEmpty();
            assertThat(report.commit()).isEqualTo(backup.getValue());
        }
        if (random.nextInt(10) == 0) {
            for (String name : disk.list(LAYOUT.index())) {
                disk.delete(LAYOUT.index().resolve(name));
            }
            indexMayBeMissing = true;
        }
    }

    private void act() {
        try {
            switch (random.nextInt(20)) {
                case 0 -> scheduler.await(engine.checkpoint());
                case 1 -> scheduler.pass(Duration.ofSeconds(2));
                case 2 -> compact();
                case 3 -> backUp();
                case 4, 5 -> produce();
                case 6, 7, 8 -> transact();
                case 9 -> disk.makeRoom();
                case 10 -> stepClock();
                case 11, 12 -> changeRules();
                case 13 -> ledger.checkSelections(engine, workload);
                default ->
                    scheduler.await(CompletableFuture.allOf(Stream.generate(this::send)
                            .limit(1 + random.nextInt(4))
                            .toArray(CompletableFuture<?>[]::new)));
            }
        } catch (StoreException fault) {
            if (!isOfTheDisk(fault) && fault.code() != Code.COMPACTED) {
                throw fault;
            }
        }
    }

    private CompletableFuture<Outcome> send() {
        Ledger.Sent request = ledger.next();
        workload.writes().forEach(write -> request.writes.add(request.mark(write)));
        request.unless = workload.unless();
        request.hasId = random.nextBoolean() && !new BatchedWrite(request.writes.get(0)).isCheck();
        if (request.hasId) {
            request.writes.set(0, request.writes.get(0).withId("id-" + request.number));
        }
        WriteBatch batch = WriteBatch.of(request.writes, request.unless);
        return answer(
                request,
                random.nextInt(5) > 0
                        ? engine.api().commit(batch, false)
                        : engine.api().commit(batch, false, Duration.ofSeconds(1)));
    }

    /** Writes arrive one after the other while the rules are built. */
    private void changeRules() {
        ledger.follow(engine);
        CompletableFuture<?> changed =
                ledger.changeRules(engine, workload.pick(List.of("/", "/b/")), workload.rules(), () -> !disk.isDead());
        CompletableFuture<?> meanwhile = send().thenCompose(first -> send()).thenCompose(second -> send());
        scheduler.await(CompletableFuture.allOf(changed, meanwhile));
    }

    /** What a dead process would have answered reaches nobody. */
    private CompletableFuture<Outcome> answer(Ledger.Sent request, CompletableFuture<Outcome> outcome) {
        return outcome.whenComplete((given, failure) -> {
            if (!disk.isDead()) {
                request.answered(given, failure);
            }
        });
    }

    private void compact() {
        ledger.follow(engine);
        CompletableFuture<Outcome> meanwhile = send();
        CompletableFuture<CompactionResult> done = engine.api().compact(new At.Commit(workload.position() + 1));
        scheduler.await(CompletableFuture.allOf(done, meanwhile));
        compactedBefore = done.join().before();
    }

    private void backUp() {
        Path directory = Path.of("/backups/" + random.nextLong());
        CompletableFuture<Outcome> meanwhile = send();
        CompletableFuture<Long> commit = scheduler.compose(
                Scheduler.Lane.WORK, () -> engine.api().backup(new DirectorySink(disk, directory), AsyncStore.FORMAT));
        scheduler.await(CompletableFuture.allOf(commit, meanwhile));
        backups.clear();
        backups.put(directory, commit.join());
    }

    private void produce() {
        ledger.follow(engine);
        Streams streams = engine.streams;
        if (random.nextInt(5) == 0) {
            scheduler.await(streams.delete(Ledger.PRODUCED, List.of()));
            return;
        }
        Ledger.Sent request = ledger.next();
        request.writes.add(Write.append(Ledger.PRODUCED.value(), Json.of(request.number)));
        StreamState.Producer producer = new StreamState.Producer(
                "p", 0, ledger.model.messages(Ledger.PRODUCED).size());
        scheduler.await(streams.create(
                new CreateStream(Ledger.PRODUCED, "application/json", null, null, false, null, payload("")),
                List.of()));
        AppendToStream append = new AppendToStream(
                Ledger.PRODUCED, "application/json", payload("" + request.number), false, null, producer, null, null);
        Outcome outcome = scheduler.await(
                answer(request, streams.append(append, List.of()).thenApply(StreamReply::outcome)));
        assertThat(outcome.orThrow().writes())
                .as("the producer's next number is new")
                .hasSize(1);
    }

    private static StreamPayload payload(String json) {
        return new StreamPayload(json.getBytes(UTF_8), "application/json", null, ValueLimits.DEFAULT);
    }

    private void transact() {
        Transactions transactions = engine.transactions;
        if (tx == null) {
            tx = transactions.open().begin(null).id();
            txSawAStep = false;
            staged = ledger.next();
        }
        if (staged.writes.isEmpty() || random.nextInt(3) > 0) {
            List<Write> writes = workload.writes().stream().map(staged::mark).toList();
            scheduler.await(transactions.stage(tx, WriteBatch.of(writes, List.of()), Requester.OWNER));
            staged.writes.addAll(writes);
        } else {
            String id = tx;
            tx = null;
            scheduler.await(answer(staged, transactions.commit(id, List.of(), false, Requester.OWNER)));
        }
    }

    private void findTransaction(boolean mustSurvive) {
        TxStatus.Open open = engine.transactions.open().listOpen().stream()
                .filter(each -> each.id().equals(tx))
                .findAny()
                .orElse(null);
        assertThat(open != null || !mustSurvive)
                .as("a transaction survives a clean stop")
                .isTrue();
        if (open == null) {
            tx = null;
        } else {
            assertThat(open.writes())
                    .as("a transaction that survives is whole")
                    .map(step -> WriteJson.toJson(step.write()))
                    .isEqualTo(staged.writes.stream().map(WriteJson::toJson).toList());
        }
    }
}
