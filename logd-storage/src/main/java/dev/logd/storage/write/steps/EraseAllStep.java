package dev.logd.storage.write.steps;

import dev.logd.match.Json;
import dev.logd.storage.StreamPath;
import dev.logd.storage.Target;
import dev.logd.storage.model.StreamState;
import dev.logd.storage.state.TargetState;
import dev.logd.storage.write.pipeline.CommitDraft;
import dev.logd.storage.write.pipeline.Step;
import dev.logd.storage.write.stream.StreamLifecycle;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Erases some targets in one commit. It passes over those that are erased already, and over a stream that has forks. A
 * fork must be the only target, since its end also writes to its source.
 */
public record EraseAllStep(List<Target> targets) implements Step {
    @Override
    public void decide(CommitDraft draft) {
        for (Target target : targets) {
            TargetState noted = draft.noteForErasure(target);
            StreamState stream = StreamState.of(noted.valueIfWhole(), noted.extent());
            if (noted.hasNothingToErase()
                    || (stream != null
                            && (stream.forks() > 0
                                    || (targets.size() > 1
                                            && !stream.inherited().isEmpty())))) {
                continue;
            }
            if (target instanceof StreamPath path) {
                StreamLifecycle.erase(draft, path);
            } else {
                draft.erase(target, null);
            }
        }
    }

    @Override
    public @Nullable Json identity() {
        return null;
    }

    @Override
    public int format() {
        return 3;
    }
}
