package dev.logd.server.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.logd.match.Documents;
import dev.logd.match.Json;
import dev.logd.match.JsonArray;
import dev.logd.match.JsonObject;
import dev.logd.match.ValueLimits;
import dev.logd.storage.Prefix;
import dev.logd.storage.service.Fields;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;

/** A bearer token as it is stored: by its hash. The secret is random, so a plain SHA-256 is enough. */
public record Token(String name, String sha256, Rights rights) {
    public static String newSecret() {
        byte[] random = new byte[32];
        new SecureRandom().nextBytes(random);
        return "logd_" + HexFormat.of().formatHex(random);
    }

    public static String hashOf(String secret) {
        try {
            return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(secret.getBytes(UTF_8)));
        } catch (NoSuchAlgorithmException impossible) {
            throw new AssertionError(impossible);
        }
    }

    /** Reads a token file, which is YAML or JSON. */
    public static List<Token> parseAll(byte[] file) {
        List<Token> tokens = new ArrayList<>();
        Json all = Documents.readYaml(file, null, ValueLimits.DEFAULT, Documents.Role.LITERAL);
        for (Json each : new Fields(all, "A token file").only(List.of("tokens")).list("tokens")) {
            Fields token = new Fields(each, "A token").only(List.of("name", "sha256", "read", "write"));
            tokens.add(new Token(
                    token.text("name"),
                    token.text("sha256"),
                    new Rights(prefixes(token, "read"), prefixes(token, "write"))));
        }
        return tokens;
    }

    public static byte[] toFile(List<Token> tokens) {
        List<Json> all = new ArrayList<>();
        for (Token token : tokens) {
            all.add(JsonObject.builder()
                    .put("name", token.name())
                    .put("sha256", token.sha256())
                    .put(
                            "read",
                            JsonArray.ofStrings(token.rights().read().stream()
                                    .map(Prefix::value)
                                    .toList()))
                    .put(
                            "write",
                            JsonArray.ofStrings(token.rights().write().stream()
                                    .map(Prefix::value)
                                    .toList()))
                    .build());
        }
        return JsonObject.EMPTY.with("tokens", JsonArray.of(all)).toYaml().getBytes(UTF_8);
    }

    private static List<Prefix> prefixes(Fields token, String name) {
        return token.texts(name).stream().map(Prefix::new).toList();
    }
}
