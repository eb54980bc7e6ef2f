package dev.logd.match;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.logd.match.Documents.Role;
import java.util.List;
import java.util.function.Supplier;

/** A Jazzer target: any bytes are refused with a {@link ValueException}, or give a value that reads back. */
public final class YamlFuzzer {
    private static final ValueLimits LIMITS = new ValueLimits(1 << 16, 200, 1000, 1000, 1 << 24);
    private static final List<Role> ROLES = List.of(Role.values());

    private YamlFuzzer() {}

    public static void fuzzerTestOneInput(byte[] input) {
        Role role = ROLES.get(input.length % ROLES.size());
        readsBack(() -> Documents.readYaml(input, null, LIMITS, role));
        readsBack(() -> Documents.readJson(input, null, LIMITS));
    }

    private static void readsBack(Supplier<Json> reader) {
        Json value;
        try {
            value = reader.get();
        } catch (ValueException refused) {
            return;
        }
        byte[] json = value.toBytes();
        byte[] yaml = value.toYaml().getBytes(UTF_8);
        if (!value.equals(Documents.readJson(json, 0, json.length))
                || !value.equals(Documents.readYaml(yaml, null, ValueLimits.NONE, Role.LITERAL))
                || !value.sameValue(value.canonical())) {
            throw new AssertionError("does not read back: " + value);
        }
    }
}
