package dev.logd.client;

import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Writes and guards that are sent together. */
record CommitBody(List<Write> writes, List<Unless> unless) {
    boolean returnsDocs() {
        return writes.stream().anyMatch(Write::returnsDocs);
    }

    boolean holdsPosition() {
        return writes.stream()
                        .anyMatch(
                                write -> write.members().optionalCount("ifSeq").orElse(0) > 0)
                || unless.stream().anyMatch(Unless::holdsPosition);
    }

    /** A lone write goes to its document's URL, where a conflict comes with the current ETag. */
    ApiRequest toRequest(@Nullable String timeline) {

        Optional<String> path = writes.size() == 1 ? writes.get(0).changedPath() : Optional.empty();
        RawFields body =
                path.isPresent() ? writes.get(0).members() : RawFields.NONE.with("writes", JsonText.array(writes));
        String json = (unless.isEmpty() ? body : body.with("unless", JsonText.array(unless))).toString();
        ApiRequest request = path.isPresent()
                ? ApiRequest.write("PATCH", ApiRequest.document(path.get()), json)
                : ApiRequest.write("POST", "/v1/commit", json);
        return request.on(holdsPosition() ? timeline : null);
    }
}
