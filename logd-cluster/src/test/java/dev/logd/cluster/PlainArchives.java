package dev.logd.cluster;

import dev.logd.storage.upkeep.Backup;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;

/** Each file as its name, its size and its bytes. An empty name ends the archive. */
final class PlainArchives implements ClusterConfig.Archives {
    @Override
    public Backup.Sink writer(OutputStream out) {
        DataOutputStream data = new DataOutputStream(out);
        return new Backup.Sink() {
            @Override
            public void add(String name, long size, Backup.Content content) throws IOException {
                data.writeUTF(name);
                data.writeInt((int) size);
                content.writeTo(data);
            }

            @Override
            public void finish() throws IOException {
                data.writeUTF("");
            }
        };
    }

    @Override
    public void unpack(InputStream archive, Backup.Sink sink) throws IOException {
        DataInputStream data = new DataInputStream(archive);
        for (String name = data.readUTF(); !name.isEmpty(); name = data.readUTF()) {
            byte[] bytes = data.readNBytes(data.readInt());
            sink.add(name, bytes.length, out -> out.write(bytes));
        }
        sink.finish();
    }
}
