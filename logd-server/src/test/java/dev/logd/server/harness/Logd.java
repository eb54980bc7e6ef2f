package dev.logd.server.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;

/** The built jar as a process, on a free loopback port. */
public final class Logd implements AutoCloseable {
    public static final Path JAR = Path.of("target", "logd.jar").toAbsolutePath();

    private final Process process;
    private final Path errors;
    private final URI url;

    /** How a command ended. */
    public record Ran(int exit, String out, String err) {}

    private Logd(ProcessBuilder builder) throws IOException {
        errors = Files.createTempFile("logd", ".err");
        errors.toFile().deleteOnExit();
        process = builder.redirectError(errors.toFile()).start();
        Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
        String line = new BufferedReader(new InputStreamReader(process.getInputStream(), UTF_8)).readLine();
        if (line == null) {
            throw new IOException("logd did not start: " + errors());
        }
        url = URI.create(line.replaceAll(".*(https?://[^,]*),.*", "$1"));
    }

    /** Serves a directory under a heap of 256 MiB. */
    public static Logd serve(Path data, String... options) throws IOException {
        ProcessBuilder builder = command("serve", "--data", data.toString());
        builder.command().addAll(List.of(options));
        if (!builder.command().contains("--port")) {
            builder.command().addAll(List.of("--port", "0"));
        }
        return start(builder);
    }

    /** Below the range that the system gives to outgoing connections, so that a restart finds it free again. */
    public static int freePort() throws IOException {
        while (true) {
            try (ServerSocket probe = new ServerSocket(
                    ThreadLocalRandom.current().nextInt(20_000, 30_000), 1, InetAddress.getLoopbackAddress())) {
                return probe.getLocalPort();
            } catch (BindException taken) {
                // Try another.
            }
        }
    }

    /** Starts a {@link #command} that serves. */
    public static Logd start(ProcessBuilder builder) throws IOException {
        return new Logd(builder);
    }

    public static ProcessBuilder command(String... args) {
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        ProcessBuilder builder = new ProcessBuilder(
                java,
                "-Xmx256m",
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                // Tests start hundreds of these, and this spares each a part of its start.
                "-XX:+UnlockDiagnosticVMOptions",
                "-XX:-BytecodeVerificationRemote",
                "-jar",
                JAR.toString());
        builder.command().addAll(List.of(args));
        builder.environment().keySet().removeIf(name -> name.startsWith("LOGD_"));
        return builder;
    }

    public static Ran run(String... args) throws IOException, InterruptedException {
        return run(command(args));
    }

    /** Runs a command to its end, which must come within a minute. */
    public static Ran run(ProcessBuilder builder) throws IOException, InterruptedException {
        Path out = Files.createTempFile("logd", ".out");
        Path err = Files.createTempFile("logd", ".err");
        Process process =
                builder.redirectOutput(out.toFile()).redirectError(err.toFile()).start();
        try {
            process.getOutputStream().close();
            assertThat(process.waitFor(1, TimeUnit.MINUTES))
                    .as("%s ends", builder.command())
                    .isTrue();
            return new Ran(process.exitValue(), Files.readString(out), Files.readString(err));
        } finally {
            process.destroyForcibly();
            Files.delete(out);
            Files.delete(err);
        }
    }

    public URI url() {
        return url;
    }

    public Http http() {
        return new Http(url);
    }

    public long pid() {
        return process.pid();
    }

    /** What it has logged. */
    public String errors() throws IOException {
        return Files.readString(errors);
    }

    /** {@code kill -9}. */
    public void kill() {
        process.destroyForcibly().onExit().join();
    }

    /** SIGTERM; returns the exit code. */
    public int stop() {
        process.destroy();
        return process.onExit().orTimeout(1, TimeUnit.MINUTES).join().exitValue();
    }

    @Override
    public void close() {
        kill();
    }
}
