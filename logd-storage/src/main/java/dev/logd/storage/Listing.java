package dev.logd.storage;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Documents in code point order of path, all as of one commit.
 *
 * @param next where the next page starts, or null at the end; a page may be short and still have one
 */
public record Listing(List<Document> docs, @Nullable DocPath next, long commit) {}
