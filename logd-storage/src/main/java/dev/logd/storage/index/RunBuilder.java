package dev.logd.storage.index;

import dev.logd.storage.Target;
import dev.logd.storage.format.CommitRecord;
import dev.logd.storage.format.Line;
import dev.logd.storage.service.Extent;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Collects the pairs for a stretch of commits, given in order. */
public final class RunBuilder {
    private static final int POSTINGS_A_BLOCK = 128;

    private final List<Pair> pairs = new ArrayList<>();
    private final Map<Target, Head> heads = new HashMap<>();
    private final Map<String, Postings> postings = new HashMap<>();

    private static final class Postings {
        Bytes gaps = new Bytes();
        int count;
        long last;
    }

    /** Takes a commit, and the time of the one before it. */
    public void add(CommitRecord record, long previousMillis) {
        pairs.add(Located.toPair(record));
        if (record.timeMillis() < previousMillis) {
            post(Keys.STEP_BACK, record.commit());
        }
        for (Line line : record.lines()) {
            addPlace(line, line.offset());
            for (String term : Terms.of(line)) {
                post(term, record.commit());
            }
        }
    }

    /** Records where reading must start to reach a line. For a base entry, which is no part of the log, that is all. */
    public void addPlace(Line line, long offset) {
        heads.put(line.target(), Head.after(line));
        if (line.anchor()) {
            point(Keys.of(Keys.ANCHOR, line.target()).putLong(line.commit()), offset);
        }
        Extent extent = line.extent();
        if (extent != null && line.deleted()) {
            point(Keys.of(Keys.DELETION, line.target()).putLong(line.commit()), offset);
        } else if (extent != null && line.appends()) {
            point(Keys.of(Keys.MESSAGE, line.target()).putLong(extent.epoch()).putLong(extent.end()), offset);
        }
    }

    public int size() {
        return pairs.size() + heads.size() + postings.size();
    }

    private void point(Bytes key, long offset) {
        pairs.add(new Pair(key.toArray(), new Bytes().putVarint(offset).toArray()));
    }

    private void post(String term, long commit) {
        Postings block = postings.computeIfAbsent(term, unused -> new Postings());
        if (block.last != commit) {
            if (block.count == POSTINGS_A_BLOCK) {
                finish(term, block);
            }
            block.gaps.putVarint(block.count++ == 0 ? commit : commit - block.last);
            block.last = commit;
        }
    }

    private void finish(String term, Postings block) {
        pairs.add(new Pair(Keys.posting(term).putLong(block.last).toArray(), block.gaps.toArray()));
        block.gaps = new Bytes();
        block.count = 0;
    }

    Pairs build() {
        postings.forEach(this::finish);
        postings.clear();
        heads.values().forEach(head -> pairs.add(head.toPair()));
        heads.clear();
        return Pairs.sorted(pairs);
    }
}
