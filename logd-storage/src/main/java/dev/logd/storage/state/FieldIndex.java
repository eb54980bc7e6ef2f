package dev.logd.storage.state;

import dev.logd.match.Budget;
import dev.logd.match.Json;
import dev.logd.storage.DocPath;
import dev.logd.storage.Target;
import dev.logd.storage.index.ByteBuilder;
import dev.logd.storage.index.FieldPairs;
import dev.logd.storage.rules.IndexDefinition;
import java.util.Arrays;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * An index of fields on this node. Its changes are recorded for every commit after {@code since}. It is ready once it
 * also has the entries of that commit.
 *
 * @param id is in each of its entries, and new for each build, so that those of an abandoned one are never read
 * @param definition null for the index of deadlines, which every store has
 */
public record FieldIndex(long id, @Nullable IndexDefinition definition, long since, boolean ready) {
    public static final String DEADLINES = "";

    /** Names what it holds, in the catalog. */
    public static String digestOf(@Nullable IndexDefinition definition) {
        return definition == null ? DEADLINES : definition.digest();
    }

    /** The key of a deadline. Documents and streams each have a range of their own. */
    public static byte[] deadlineKey(boolean ofDocument, long millis) {
        return new ByteBuilder().put(ofDocument ? 'D' : 'S').putLong(millis).toArray();
    }

    /** A target's entries. Those of a damaged document are unknown, so some may stay behind; readers check each. */
    public NavigableSet<byte[]> entriesOf(Target target, TargetState state) {
        NavigableSet<byte[]> entries = new TreeSet<>(Arrays::compareUnsigned);
        if (definition == null && state.expiresMillis() != 0) {
            entries.add(deadlineEntry(target, state.expiresMillis()));
        } else if (definition != null && state.damage() == null) {
            // The write that made this value has paid for the same work.
            Budget paid = new Budget(Long.MAX_VALUE);
            definition.keysOf(state.value(), paid).forEach(key -> entries.add(FieldPairs.entry(id, key, target)));
            for (Json values : definition.uniqueValuesOf(state.value(), paid)) {
                entries.add(FieldPairs.entry(id, IndexDefinition.uniqueKey(values), target));
            }
        }
        return entries;
    }

    public byte[] deadlineEntry(Target target, long millis) {
        return FieldPairs.entry(id, deadlineKey(target instanceof DocPath, millis), target);
    }
}
