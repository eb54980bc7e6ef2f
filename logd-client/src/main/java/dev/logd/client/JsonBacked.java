package dev.logd.client;

/** Part of an answer, whose fields are read when they are asked for. */
abstract class JsonBacked {
    final RawFields members;

    JsonBacked(RawFields members) {
        this.members = members;
    }

    /** The daemon's JSON. */
    @Override
    public String toString() {
        return members.toString();
    }
}
