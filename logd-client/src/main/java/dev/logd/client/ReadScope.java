package dev.logd.client;

import org.jspecify.annotations.Nullable;

/**
 * Where reads look: at the newest state, at a snapshot, or into a transaction.
 *
 * @param snapshot the commit that an attempt reads
 */
record ReadScope(
        Transport transport,
        @Nullable Long snapshot,
        @Nullable String tx) {
    Document get(String path, @Nullable Object at) {
        ApiRequest request = ApiRequest.of("GET", ApiRequest.document(path)).param("at", at == null ? snapshot : at);
        return Document.read(path, send(request));
    }

    ApiResponse send(ApiRequest request) {
        return transport.send(request.param("tx", tx));
    }

    void requireUnpinned(String what) {
        if (snapshot != null || tx != null) {
            throw new IllegalStateException("A command or transaction reads one snapshot, so it cannot use " + what);
        }
    }
}
