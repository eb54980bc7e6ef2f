package dev.logd.match;

import dev.logd.match.ValueException.Kind;

/** A place in a text. Both numbers start at 1. */
record Position(int line, int column) {
    /** The place of the character at an offset. */
    static Position of(CharSequence text, int offset) {
        int line = 1;
        int lineStart = 0;
        for (int i = 0; i < offset; i++) {
            char c = text.charAt(i);
            if (c == '\n' || (c == '\r' && (i + 1 == text.length() || text.charAt(i + 1) != '\n'))) {
                line++;
                lineStart = i + 1;
            }
        }
        return new Position(line, offset - lineStart + 1);
    }

    ValueException malformed(String problem) {
        return new ValueException(Kind.MALFORMED, problem).at(this);
    }

    @Override
    public String toString() {
        return "line " + line + ", column " + column;
    }
}
