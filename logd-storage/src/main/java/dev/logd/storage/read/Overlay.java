package dev.logd.storage.read;

import dev.logd.match.Json;
import dev.logd.storage.DocPath;
import dev.logd.storage.Document;
import dev.logd.storage.state.Memtable;
import dev.logd.storage.state.TargetState;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Changes that one reader sees on top of the store: a transaction's staged writes. */
public record Overlay(NavigableMap<String, UnaryOperator<@Nullable Json>> byPath) {
    public static final Overlay NONE = new Overlay(new TreeMap<>(Memtable.PATH_ORDER));

    public Document apply(DocPath path, TargetState state) {
        UnaryOperator<@Nullable Json> change = byPath.get(path.value());
        return new Document(
                path, state.seq(), state.hash(), change == null ? state.value() : change.apply(state.value()));
    }
}
