package dev.logd.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.logd.storage.journal.Divergence;
import dev.logd.storage.journal.Fingerprint;
import org.apache.ratis.thirdparty.com.google.protobuf.ByteString;
import org.junit.jupiter.api.Test;

class BatchAssemblerTest {
    private static final Fingerprint AT_FIVE = new Fingerprint(5, 1000, 77);
    private static final ByteString SMALL = ByteString.copyFromUtf8("lines");
    private static final ByteString LARGE = ByteString.copyFrom(new byte[Fragment.MAX_BYTES + 1]);

    private final BatchAssembler batches = new BatchAssembler(5, 5);

    private static Fragment sent(long batch, Fingerprint base, ByteString lines, int offset) {
        return Fragment.parse(
                Fragment.of(0, batch, base, 2, lines, offset).toMessage().getContent());
    }

    @Test
    void aBatchCountsOnceItsLastFragmentIsThere() {
        assertThat((Object) batches.add(sent(1, AT_FIVE, LARGE, 0), AT_FIVE)).isNull();
        assertThat((Object) batches.add(sent(1, AT_FIVE, LARGE, Fragment.MAX_BYTES), AT_FIVE))
                .isEqualTo(LARGE);
        assertThat(batches.commit()).isEqualTo(7);
    }

    @Test
    void aBatchThatAnotherHasOvertakenIsDropped() {
        batches.add(sent(1, AT_FIVE, LARGE, 0), AT_FIVE);
        batches.add(sent(2, AT_FIVE, SMALL, 0), AT_FIVE);

        assertThat((Object) batches.add(sent(1, AT_FIVE, LARGE, Fragment.MAX_BYTES), new Fingerprint(7, 2000, 78)))
                .isNull();
        assertThat(batches.commit()).isEqualTo(7);
    }

    @Test
    void aBatchThatFollowsAnotherHistoryOrAGapIsADivergence() {
        assertThatThrownBy(() -> batches.add(sent(1, new Fingerprint(5, 1001, 77), SMALL, 0), AT_FIVE))
                .isInstanceOf(Divergence.class);
        assertThatThrownBy(() -> batches.add(sent(1, new Fingerprint(6, 1000, 77), SMALL, 0), AT_FIVE))
                .isInstanceOf(Divergence.class);
    }

    @Test
    void dataThatIsBehindItsMarkOrAheadOfTheWholeLogIsADivergence() {
        assertThatThrownBy(() -> new BatchAssembler(5, 4)).isInstanceOf(Divergence.class);
        assertThatThrownBy(() -> batches.checkNotAhead(new Fingerprint(6, 1000, 77)))
                .isInstanceOf(Divergence.class);
    }
}
