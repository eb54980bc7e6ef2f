package dev.logd.client;

import static dev.logd.client.ScriptedNode.DROP;
import static dev.logd.client.ScriptedNode.RECEIPT;
import static dev.logd.client.ScriptedNode.problem;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.io.IOException;
import java.time.Duration;
import java.util.logging.Logger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the client sends again, and where. The tests that need a real daemon are in logd-server. */
class RetryTest {
    private static final Logger CLIENT_LOG = Logger.getLogger("dev.logd.client");

    static {
        CLIENT_LOG.setUseParentHandlers(false);
    }

    private static String codeOf(Runnable call) {
        return catchThrowableOfType(LogdException.class, call::run).code();
    }

    @ParameterizedTest
    @CsvSource({"0, outcome_unknown", "500, outcome_unknown", "429, overloaded", "418, teapot"})
    void givingUpSaysWhetherTheWriteMayHaveBeenMade(int status, String code) throws IOException {
        try (ScriptedNode node = new ScriptedNode(status == 0 ? DROP : problem(status, code))) {
            Logd client =
                    Logd.builder(node.url()).retryFor(Duration.ofMillis(50)).build();

            assertThat(codeOf(() -> client.put("/given-up", 1))).isEqualTo(code);
        }
    }

    @Test
    void everyTryOfAWriteHasTheSameKeyAndTheNextWriteAnother() throws IOException {
        try (ScriptedNode node = new ScriptedNode(DROP, problem(503, "unavailable"), RECEIPT)) {
            Logd client = Logd.connect(node.url());

            assertThat(client.put("/a", 1).commit()).isEqualTo(7);
            client.put("/a", 1);

            assertThat(node.keys).hasSize(4);
            assertThat(node.keys.subList(0, 3)).containsOnly(node.keys.get(0)).doesNotContain(node.keys.get(3));
        }
    }

    @Test
    void aRefusalThatCouldPrecedeTheKeysLookupDoesNotSettleALostAnswer() throws IOException {
        try (ScriptedNode node = new ScriptedNode(DROP, problem(507, "disk_full"))) {
            Logd client =
                    Logd.builder(node.url()).retryFor(Duration.ofMillis(300)).build();

            assertThat(codeOf(() -> client.put("/a", 1))).isEqualTo("outcome_unknown");
            assertThat(codeOf(() -> client.put("/a", 1))).isEqualTo("disk_full");
        }
    }

    @Test
    void aFalseConditionIsNotTriedOnAnotherNode() throws IOException {
        try (ScriptedNode first = new ScriptedNode(problem(409, "match_failed"));
                ScriptedNode second = new ScriptedNode(RECEIPT)) {
            assertThatThrownBy(() -> Logd.connect(first.url(), second.url()).put("/a b", 1))
                    .isInstanceOf(ConflictException.class);

            assertThat(first.requests).containsExactly("PUT /v1/docs/a%20b");
            assertThat(second.requests).isEmpty();
        }
    }
}
