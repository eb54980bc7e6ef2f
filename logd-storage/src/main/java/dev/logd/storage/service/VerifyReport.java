package dev.logd.storage.service;

import java.util.List;

/** What was found. Each problem names a file and an offset. */
public record VerifyReport(long commit, long targets, long lines, List<String> problems) {}
