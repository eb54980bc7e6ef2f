package dev.logd.client;

import java.time.Instant;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/**
 * The documents below a prefix, in code point order of path. Immutable and lazy: each iteration fetches pages as it
 * goes, all as of one commit. If the daemon had to leave out documents whose files are damaged, the iteration gives
 * all others and then throws a {@link LogdException} with the code {@code damaged}.
 */
public final class Listing implements Iterable<Document> {
    private static final int PAGE_SIZE = 1000;

    private final ReadScope view;
    private final String prefix;
    private final @Nullable Pattern match;
    private final @Nullable Object at;

    Listing(ReadScope view, String prefix) {
        this(view, prefix, null, view.snapshot());
    }

    private Listing(ReadScope view, String prefix, @Nullable Pattern match, @Nullable Object at) {
        if (!prefix.endsWith("/")) {
            throw ApiRequest.badPath(prefix, "must end in / to be a prefix");
        }
        this.view = view;
        this.prefix = prefix;
        this.match = match;
        this.at = at;
    }

    /** Only the documents that satisfy this pattern, and any given before. */
    public Listing matching(Pattern pattern) {
        return new Listing(view, prefix, match == null ? pattern : Pattern.allOf(match, pattern), at);
    }

    /** As it was just after a commit. */
    public Listing at(long commit) {
        view.requireUnpinned("at");
        return new Listing(view, prefix, match, commit);
    }

    public Listing at(Instant time) {
        view.requireUnpinned("at");
        return new Listing(view, prefix, match, time);
    }

    @Override
    public Iterator<Document> iterator() {
        return new Pages<>(() -> page(at, null, List.of()));
    }

    public Stream<Document> stream() {
        return StreamSupport.stream(spliterator(), false);
    }

    private Pages.Page<Document> page(@Nullable Object position, @Nullable String after, List<String> damagedBefore) {
        RawFields page = view.send(ApiRequest.listing(prefix, match, after)
                        .param("at", position)
                        .param("limit", PAGE_SIZE))
                .members();
        String next = page.optionalString("next").orElse(null);
        Long commit = view.tx() == null ? page.count("commit") : null;
        List<Document> docs = page.list("docs", Document::listed);
        List<String> damaged = damagedBefore.isEmpty() ? page.list("damaged", JsonText::unquote) : damagedBefore;
        if (next != null) {
            return new Pages.Page<>(docs, () -> page(commit, next, damaged));
        }
        return new Pages.Page<>(docs, damaged.isEmpty() ? null : () -> lacks(damaged.get(0)));
    }

    private static Pages.Page<Document> lacks(String path) {
        String detail = "The listing lacks " + path + ", whose file is damaged. /v1/status names all such files";
        throw new LogdException("damaged", detail, null);
    }
}
