package dev.logd.storage.rules;

import dev.logd.match.Budget;
import dev.logd.match.Json;
import dev.logd.match.JsonArray;
import dev.logd.match.JsonLiteral;
import dev.logd.match.JsonObject;
import dev.logd.match.Pattern;
import dev.logd.storage.Prefix;
import dev.logd.storage.format.Hashes;
import dev.logd.storage.index.ByteBuilder;
import dev.logd.storage.order.Clause;
import dev.logd.storage.order.SortOrder;
import dev.logd.storage.order.ValueKeys;
import dev.logd.storage.service.Fields;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** What an index holds: the keys under which each document below a prefix is found. Its name is no part of it. */
public final class IndexDefinition {
    /** A longer key is cut to this. Documents that share the rest are told apart by reading them. */
    public static final int MAX_KEY_BYTES = 512;

    public static final int MAX_EACH = 1000;

    /** Starts the extra key of a unique index, which is a hash of the whole values. No value's key starts so. */
    public static final int UNIQUE_MARK = 0xf8;

    private final Prefix prefix;
    private final List<SortOrder.Term> fields;
    private final int each;
    private final boolean unique;
    private final @Nullable Pattern where;
    private final List<Clause> whereClauses;
    private final String digest;

    /** Takes the position of the field whose members are indexed one by one, or -1. */
    IndexDefinition(Prefix prefix, List<SortOrder.Term> fields, int each, boolean unique, @Nullable Pattern where) {
        this.prefix = prefix;
        this.fields = List.copyOf(fields);
        this.each = each;
        this.unique = unique;
        this.where = where;
        this.whereClauses = Clause.of(where == null ? null : where.toJson());
        this.digest = Hashes.of(JsonObject.builder()
                .put("prefix", prefix.value())
                .put("fields", Fields.arrayOf(fields, term -> Json.of(term.toString())))
                .put("each", each)
                .put("unique", unique)
                .put("where", where == null ? null : where.toJson().canonical())
                .build()
                .toBytes());
    }

    public Prefix prefix() {
        return prefix;
    }

    public List<SortOrder.Term> fields() {
        return fields;
    }

    /** The position of the field whose members are indexed one by one, or -1. */
    public int each() {
        return each;
    }

    public boolean isUnique() {
        return unique;
    }

    /** The clauses that a pattern must repeat in order to be served. */
    public List<Clause> whereClauses() {
        return whereClauses;
    }

    /** The same for indexes that hold the same. */
    public String digest() {
        return digest;
    }

    /** Whether a change certainly leaves a document's keys as they are. */
    public boolean ignores(@Nullable Json before, @Nullable Json after) {
        if (before == null || after == null) {
            return before == null && after == null;
        }
        for (SortOrder.Term term : fields) {
            if (!Objects.equals(term.field().in(before), term.field().in(after))) {
                return false;
            }
        }
        return where == null;
    }

    /** A document's keys, in order. One with nothing under {@code each} has the key of an absent member. */
    public NavigableSet<byte[]> keysOf(@Nullable Json document, Budget budget) {
        NavigableSet<byte[]> keys = new TreeSet<>(Arrays::compareUnsigned);
        if (covers(document, budget)) {
            for (List<@Nullable Json> values : combinations(document)) {
                ByteBuilder key = new ByteBuilder();
                for (int i = 0; i < values.size(); i++) {
                    ValueKeys.put(key, values.get(i), fields.get(i).descending(), MAX_KEY_BYTES);
                }
                keys.add(key.size() > MAX_KEY_BYTES ? Arrays.copyOf(key.toArray(), MAX_KEY_BYTES) : key.toArray());
            }
        }
        return keys;
    }

    /** What no other document may share with this one, spelled so that equal values are equal. */
    public Set<Json> uniqueValuesOf(@Nullable Json document, Budget budget) {
        if (!unique || !covers(document, budget)) {
            return Set.of();
        }
        Set<Json> all = new LinkedHashSet<>();
        for (List<@Nullable Json> values : combinations(document)) {
            List<Json> given = new ArrayList<>(values.size());
            for (Json value : values) {
                if (value != null && value != JsonLiteral.NULL) {
                    budget.spend(1 + value.byteSize() / 16);
                    given.add(value.canonical());
                }
            }
            if (given.size() == values.size()) {
                all.add(JsonArray.of(given));
            }
        }
        return all;
    }

    /** The key for one of {@link #uniqueValuesOf}. */
    public static byte[] uniqueKey(Json values) {
        return new ByteBuilder()
                .put(UNIQUE_MARK)
                .put(Hashes.bytesOf(values.toBytes()))
                .toArray();
    }

    /** How many members a document has under {@code each}. */
    int countMembers(Json document, Budget budget) {
        return covers(document, budget) && each >= 0
                ? members(fields.get(each).field().in(document)).size()
                : 0;
    }

    private boolean covers(@Nullable Json document, Budget budget) {
        return document != null && (where == null || where.matches(document, budget));
    }

    private List<List<@Nullable Json>> combinations(@Nullable Json document) {
        List<@Nullable Json> values = new ArrayList<>(fields.size());
        fields.forEach(term -> values.add(term.field().in(document)));
        if (each < 0) {
            return List.of(values);
        }
        List<List<@Nullable Json>> all = new ArrayList<>();
        for (Json member : members(values.set(each, null))) {
            all.add(new ArrayList<>(values));
            all.get(all.size() - 1).set(each, member);
        }
        return all.isEmpty() ? List.of(values) : all;
    }

    /** What {@code $some} looks at. */
    private static List<Json> members(@Nullable Json value) {
        return value instanceof JsonObject object
                ? IntStream.range(0, object.size()).mapToObj(object::value).toList()
                : value instanceof JsonArray array ? array.elements() : List.of();
    }
}
