package dev.logd.storage.model;

import dev.logd.match.Json;
import dev.logd.match.Patch;
import dev.logd.match.Pattern;
import dev.logd.storage.Action;
import dev.logd.storage.DocPath;
import dev.logd.storage.Labels;
import dev.logd.storage.Prefix;
import dev.logd.storage.Query;
import dev.logd.storage.Selection;
import dev.logd.storage.StreamPath;
import dev.logd.storage.Unless;
import dev.logd.storage.Write;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/** Random writes and queries over few names, so that they meet often. */
public final class Workload {
    public static final List<String> PATHS =
            List.of("/a", "/a/b", "/a/B", "/a.diff/c", "/b/1", "/b/2", "/b/x/ü", "/1/2/3/4/5/6/7/8/9/deep");
    public static final List<String> PREFIXES =
            List.of("/", "/a/", "/b/", "/b/x/", "/1/2/3/4/5/6/7/8/9/", "/1/2/3/4/5/6/7/8/0/");
    public static final StreamPath EVENTS = new StreamPath("/a");

    private static final List<String> TAGS = List.of("red", "green", "blue");
    private static final List<String> TYPES = List.of("Opened", "Closed");

    private final Random random;
    private final Model model;
    private final Duration ttl;

    /** Takes the time that its deadlines lie ahead. */
    public Workload(Random random, Model model, Duration ttl) {
        this.ttl = ttl;
        this.random = random;
        this.model = model;
    }

    public <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    public long position() {
        return random.nextInt((int) model.newest() + 1);
    }

    public List<Write> writes() {
        return Stream.generate(() -> random.nextInt(7) == 0 ? selectionWrite() : write())
                .map(this::labelled)
                .limit(1 + random.nextInt(3))
                .toList();
    }

    private Write write() {
        // The first path is written often enough to get snapshots.
        String path = random.nextInt(3) == 0 ? PATHS.get(0) : pick(PATHS);
        int kind = random.nextInt(path.equals(PATHS.get(0)) ? 100 : 10);
        Write write = switch (kind) {
            case 0 -> Write.delete(path);
            case 1, 2 ->
                Write.put(path, Json.parse("{\"n\":1.50,\"pad\":\"" + "é".repeat(random.nextInt(600)) + "\"}"));
            case 6 -> Write.patch(path, Patch.parse("{\"u\":" + random.nextInt(4) + "}"));
            case 3, 4 -> Write.append(EVENTS.value(), Json.parse("[" + random.nextInt(100) + "]"));
            case 5 -> Write.patch(path, Patch.parse("{\"pad\":null,\"list\":{\"$pull\":{\"$lt\":5}}}"));
            default ->
                Write.patch(
                        path, Patch.parse("{\"n\":{\"$inc\":1},\"list\":{\"$push\":[" + random.nextInt(10) + "]}}"));
        };
        if (random.nextInt(8) == 0) {
            write = write.ifSeq(random.nextInt(4) == 0 ? position() : model.seq(write.target(), model.newest()));
        }
        if (random.nextInt(8) == 0 && write.target() instanceof DocPath) {
            write = write.ifMatches(Pattern.parse("{\"n\":{\"$gte\":2}}"));
        }
        boolean mayExpire = write.target() instanceof DocPath && !(write.action() instanceof Action.Delete);
        return !mayExpire || random.nextInt(8) > 0
                ? write
                : random.nextInt(3) > 0 ? write.withTtl(ttl) : write.withoutTtl();
    }

    private Write labelled(Write write) {
        return write.withLabels(new Labels(random.nextBoolean() ? pick(TYPES) : null, some(TAGS), null));
    }

    private Write selectionWrite() {
        Selection selection = selection().limit(1 + random.nextInt(3));
        Write write = switch (random.nextInt(6)) {
            case 0 -> Write.of(selection, new Action.Delete());
            case 1 -> Write.of(selection, new Action.Check()).withTtl(ttl);
            case 2 -> Write.of(selection, new Action.Check()).ifCount(Pattern.parse("{\"$lt\":2}"));
            default -> Write.of(selection, new Action.Merge(Patch.parse("{\"n\":{\"$inc\":1}}")));
        };
        return random.nextInt(3) == 0 ? write.ifCount(Pattern.parse(pick(List.of("1", "{\"$gte\":0}")))) : write;
    }

    /** It has no limit. */
    public Selection selection() {
        Selection selection =
                Selection.under(pick(PREFIXES.subList(0, 3))).matching(random.nextInt(4) == 0 ? null : pattern());
        return random.nextBoolean() ? selection : selection.sortedBy(pick(List.of("/n", "-/n", "/u", "-path")));
    }

    private Pattern pattern() {
        return Pattern.parse(pick(List.of(
                "{\"n\":{\"$gte\":2}}",
                "{\"n\":1.5}",
                "{\"u\":{\"$in\":[0,1]}}",
                "{\"list\":{\"$some\":{\"$gt\":6}}}")));
    }

    /** Null removes a prefix's rules. */
    public Json rules() {
        String rules = pick(List.of(
                "",
                "{'indexes':{'n':{'fields':['/n']}}}",
                "{'indexes':{'n':{'fields':['-/n','/u']},'list':{'fields':[{'each':'/list'}]}}}",
                "{'indexes':{'n':{'fields':['/n']},'u':{'fields':['/u'],'unique':true}}}",
                "{'match':{'u':{'$ne':3}}}"));
        return rules.isEmpty() ? null : Json.parse(rules.replace('\'', '"'));
    }

    public List<Unless> unless() {
        long after = Math.max(position(), model.newest() - random.nextInt(20));
        return random.nextInt(4) > 0
                ? List.of()
                : List.of(
                        random.nextInt(3) > 0
                                ? new Unless(query(), after)
                                : new Unless(Query.under(new Prefix(pick(PREFIXES))), after, pattern()));
    }

    public Query query() {
        return new Query(
                Stream.generate(this::item).limit(1 + random.nextInt(2)).toList());
    }

    private Query.Item item() {
        int where = random.nextInt(5);
        return new Query.Item(
                some(TYPES),
                where == 3 ? List.of(pick(TAGS), pick(TAGS)) : some(TAGS),
                where == 0 ? new DocPath(pick(PATHS)) : null,
                where == 1 ? new Prefix(pick(PREFIXES)) : null,
                where == 2 ? EVENTS : null,
                where == 4 ? new Prefix(random.nextInt(4) == 0 ? "/a/" : "/") : null);
    }

    private List<String> some(List<String> all) {
        return all.stream().filter(each -> random.nextInt(3) == 0).toList();
    }
}
