package dev.logd.client;

import java.util.List;
import java.util.Optional;

/** Writes and guards that are sent together. */
record CommitBody(List<Write> writes, List<Unless> unless) {
    boolean returnsDocs() {
        return writes.stream().anyMatch(Write::returnsDocs);
    }

    /** A lone write goes to its document's URL, where a conflict comes with the current ETag. */
    ApiRequest toRequest() {
        Optional<String> path = writes.size() == 1 ? writes.get(0).changedPath() : Optional.empty();
        RawFields body =
                path.isPresent() ? writes.get(0).members() : RawFields.NONE.with("writes", JsonText.array(writes));
        String json = (unless.isEmpty() ? body : body.with("unless", JsonText.array(unless))).toString();
        return path.isPresent()
                ? ApiRequest.write("PATCH", ApiRequest.document(path.get()), json)
                : ApiRequest.write("POST", "/v1/commit", json);
    }
}
