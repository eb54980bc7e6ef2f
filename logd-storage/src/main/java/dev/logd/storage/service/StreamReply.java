package dev.logd.storage.service;

import dev.logd.storage.Outcome;
import org.jspecify.annotations.Nullable;

/** An outcome, and the stream after it. A receipt without writes means that it was already as asked. */
public record StreamReply(Outcome outcome, @Nullable StreamState stream) {}
