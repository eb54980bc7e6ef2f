package dev.logd.storage;

/** What a write aims at. Documents and streams have separate namespaces. */
public sealed interface Target permits DocPath, StreamPath {
    /** The path, such as {@code /accounts/alice}. */
    String value();
}
