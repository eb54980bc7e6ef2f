package dev.logd.server.harness;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.Base64;
import java.util.List;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

/** A throwaway certificate for 127.0.0.1 that signs itself, as PEM files. */
public record Certificate(String file, String keyFile, SSLContext trusting) {
    private static final String PASSWORD = "throwaway";

    public static Certificate create(Path folder) throws Exception {
        return create(folder, "EC");
    }

    public static Certificate create(Path folder, String algorithm) throws Exception {
        ProcessBuilder keytool = new ProcessBuilder(Path.of(System.getProperty("java.home"), "bin", "keytool")
                        .toString())
                .directory(Files.createDirectories(folder).toFile());
        String arguments = "-genkeypair -alias logd -keyalg " + algorithm
                + " -dname CN=logd -ext san=ip:127.0.0.1 -keystore keys.p12 -storepass ";
        keytool.command().addAll(List.of((arguments + PASSWORD).split(" ", -1)));
        assertThat(Logd.run(keytool).exit()).isZero();
        KeyStore keys = KeyStore.getInstance(folder.resolve("keys.p12").toFile(), PASSWORD.toCharArray());
        TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
        trust.init(keys);
        SSLContext trusting = SSLContext.getInstance("TLS");
        trusting.init(null, trust.getTrustManagers(), null);
        return new Certificate(
                pem(
                        folder.resolve("cert.pem"),
                        "CERTIFICATE",
                        keys.getCertificate("logd").getEncoded()),
                pem(
                        folder.resolve("key.pem"),
                        "PRIVATE KEY",
                        keys.getKey("logd", PASSWORD.toCharArray()).getEncoded()),
                trusting);
    }

    private static String pem(Path file, String label, byte[] der) throws IOException {
        String text = "-----BEGIN %s-----\n%s\n-----END %s-----\n"
                .formatted(label, Base64.getMimeEncoder().encodeToString(der), label);
        return Files.writeString(file, text).toString();
    }
}
