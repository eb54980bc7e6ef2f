package dev.logd.match.json;

import dev.logd.match.ValueException;
import dev.logd.match.ValueException.Kind;

/** A place in a text. Both numbers start at 1. */
public record TextPosition(int line, int column) {
    /** The place of the character at an offset. */
    public static TextPosition of(CharSequence text, int offset) {
        int line = 1;
        int lineStart = 0;
        for (int i = 0; i < offset; i++) {
            char c = text.charAt(i);
            if (c == '\n' || (c == '\r' && (i + 1 == text.length() || text.charAt(i + 1) != '\n'))) {
                line++;
                lineStart = i + 1;
            }
        }
        return new TextPosition(line, offset - lineStart + 1);
    }

    public ValueException malformed(String problem) {
        return new ValueException(Kind.MALFORMED, this + ": " + problem);
    }

    /** A refusal, with this place in its message. */
    public ValueException locate(ValueException refusal) {
        return new ValueException(refusal.kind(), this + ": " + refusal.getMessage());
    }

    @Override
    public String toString() {
        return "line " + line + ", column " + column;
    }
}
