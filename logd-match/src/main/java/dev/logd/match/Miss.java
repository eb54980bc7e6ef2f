package dev.logd.match;

import org.jspecify.annotations.Nullable;

/** A mismatch on its way out of the recursion. Most are dropped again, so the pointer is spelled out only at the end. */
sealed interface Miss {
    record Here(Json expected, @Nullable Json actual) implements Miss {}

    record InField(String name, Miss inner) implements Miss {}

    record InElement(int index, Miss inner) implements Miss {}

    default Mismatch toMismatch() {
        Pointer pointer = Pointer.ROOT;
        Miss miss = this;
        while (!(miss instanceof Here)) {
            if (miss instanceof InField field) {
                pointer = pointer.child(field.name());
                miss = field.inner();
            } else if (miss instanceof InElement element) {
                pointer = pointer.child(element.index());
                miss = element.inner();
            }
        }
        Here here = (Here) miss;
        return new Mismatch(pointer.toString(), here.expected(), here.actual());
    }
}
