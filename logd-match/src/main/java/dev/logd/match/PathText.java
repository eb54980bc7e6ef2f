package dev.logd.match;

import dev.logd.match.ValueException.Kind;
import java.util.List;
import java.util.Locale;

/**
 * A JSONPath made safe to hand to Jayway, with what its text tells about the work that Jayway will do unobserved.
 *
 * @param strict the path with {@code ===} for {@code ==} and {@code !==} for {@code !=}
 * @param filterSteps the cost of the filters' own text, each time a value is looked at
 * @param searches whether an operator may compare each part of one operand with each part of the other
 * @param searchesPaths whether both of those operands may come from the document
 * @param concatenates whether strings are copied
 */
record PathText(String strict, long filterSteps, boolean searches, boolean searchesPaths, boolean concatenates) {
    private static final int MAX_LENGTH = 2000;
    private static final int MAX_NESTING = 20;
    private static final int MAX_SEGMENTS = 250;
    private static final int USUAL_OPERANDS = 6;
    private static final List<String> LITERAL_STARTS = List.of("=[", "in[", "of[", "([", "&[", "|[", "![", "{");
    private static final List<String> SEARCHES = List.of("contains", "subsetof", "anyof", "noneof");
    private static final List<String> FUNCTIONS = List.of(
            "min", "max", "avg", "stddev", "sum", "length", "size", "keys", "concat", "append", "first", "last",
            "index");

    static PathText of(String path) {
        if (path.isBlank() || path.length() > MAX_LENGTH) {
            throw invalid(path, "it must have 1 to " + MAX_LENGTH + " characters, as in $.items[0].name");
        }
        // Jayway takes its word operators in any case. A field with such a name only makes the estimate higher.
        String words = path.toUpperCase(Locale.ROOT).toLowerCase(Locale.ROOT).replace(" ", "");
        boolean searches = SEARCHES.stream().anyMatch(words::contains);
        boolean searchesPaths = SEARCHES.stream()
                .anyMatch(
                        word -> words.contains(word + "@") || words.contains(word + "$") || words.contains(word + "!"));
        long filterSteps = path.contains("?") ? filterSteps(path, words, searches) : 0;
        return new PathText(strict(path), filterSteps, searches, searchesPaths, path.contains("concat"));
    }

    /** The factors are measured. */
    private static long filterSteps(String path, String words, boolean searches) {
        long length = path.length();
        // Each operand, and each string in a list that looks like a path or JSON, may cost Jayway an exception.
        long operands = path.chars().filter(c -> "$@[{\\".indexOf(c) >= 0).count();
        long unusual = Math.max(0, operands - USUAL_OPERANDS);
        if (LITERAL_STARTS.stream().noneMatch(words::contains)) {
            return length / 2 + 12 * unusual;
        }
        // A literal list or object is parsed again for every value.
        return 2 * length + 100 * unusual + (searches ? length * length / 32 : 0);
    }

    private static String strict(String path) {
        StringBuilder out = new StringBuilder();
        int nesting = 0;
        int segments = 0;
        int i = 0;
        while (i < path.length()) {
            char c = path.charAt(i);
            int end = i + 1;
            if (nesting > 0 && (c == '\'' || c == '"')) {
                end = endOfString(path, i);
                // Spelled so that Jayway cannot find =~ even where it disagrees about what is quoted.
                out.append(path.substring(i, end).replace("=~", "=\\u007e"));
            } else if (isComparison(c)) {
                while (end < path.length() && isComparison(path.charAt(end))) {
                    end++;
                }
                String operator = path.substring(i, end);
                if (operator.contains("=~")) {
                    throw invalid(path, "=~ is not supported; use the $regex operator of a pattern");
                }
                out.append(operator).append(nesting > 0 && (operator.equals("==") || operator.equals("!=")) ? "=" : "");
            } else {
                if (c == '(') {
                    checkFunction(path, i);
                }
                nesting += "[({".indexOf(c) >= 0 ? 1 : "])}".indexOf(c) >= 0 ? -1 : 0;
                segments += c == '.' || c == '[' || c == '*' ? 1 : 0;
                out.append(c);
            }
            if (nesting > MAX_NESTING || segments > MAX_SEGMENTS) {
                throw invalid(path, "it may have " + MAX_SEGMENTS + " segments, nested " + MAX_NESTING + " deep");
            }
            if (nesting < 0) {
                break;
            }
            i = end;
        }
        if (nesting != 0) {
            throw invalid(path, "its brackets or quotes do not match");
        }
        return out.toString();
    }

    private static boolean isComparison(char c) {
        return "=!<>~".indexOf(c) >= 0;
    }

    private static int endOfString(String path, int start) {
        int i = start + 1;
        while (i < path.length() && path.charAt(i) != path.charAt(start)) {
            i += path.charAt(i) == '\\' ? 2 : 1;
        }
        return Math.min(path.length(), i + 1);
    }

    /** Jayway would notice an unknown function only on a document that reaches it, and in a filter not at all. */
    private static void checkFunction(String path, int parenthesis) {
        int start = parenthesis;
        while (start > 0 && ".[]()?!&|, ".indexOf(path.charAt(start - 1)) < 0) {
            start--;
        }
        String name = path.substring(start, parenthesis);
        if (!name.isEmpty() && !FUNCTIONS.contains(name)) {
            throw invalid(path, Excerpt.quote(name) + " is none of the functions " + String.join(", ", FUNCTIONS));
        }
    }

    static ValueException invalid(String path, String problem) {
        return new ValueException(Kind.INVALID_MATCH, "invalid JSONPath " + Excerpt.quote(path) + ": " + problem);
    }
}
