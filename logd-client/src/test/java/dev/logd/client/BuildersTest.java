package dev.logd.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.util.RawValue;

/** The JSON that the builders give, and what they refuse before anything is sent. */
class BuildersTest {
    @Test
    void aDotIsPartOfANameAndADollarIsDoubled() {
        assertThat(Pattern.where("a.b", 1).and("$ref", Pattern.where("c", List.of(2))))
                .hasToString("{\"a.b\":1,\"$$ref\":{\"c\":{\"$eq\":[2]}}}");
        assertThat(Patch.create()
                        .merge("address", Patch.create().set("zip", null).remove("note")))
                .hasToString("{\"address\":{\"zip\":{\"$set\":null},\"note\":null}}");
    }

    @Test
    void aSecondConditionOnAFieldKeepsTheFirst() {
        assertThat(Pattern.where("n", Pattern.gt(1)).and("n", Pattern.lt(5)))
                .hasToString("{\"$and\":[{\"n\":{\"$gt\":1}},{\"n\":{\"$lt\":5}}]}");
    }

    @Test
    void aSecondChangeToAFieldIsRefused() {
        assertThatThrownBy(() -> Patch.create().inc("n", 1).remove("n")).hasMessageContaining("already changes n");
    }

    @Test
    void valuesThatWouldBeMangledAreRefused() {
        assertThatThrownBy(() -> Write.put("/mangled", Patch.create())).isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> Write.put("/mangled", new RawValue("1,\"ifSeq\":2")))
                .isInstanceOf(IllegalArgumentException.class);
    }
}
