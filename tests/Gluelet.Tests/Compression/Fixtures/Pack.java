import java.io.*;
import java.nio.file.*;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.compress.*;
import org.xerial.snappy.SnappyFramedOutputStream;
import org.xerial.snappy.SnappyOutputStream;

/** Writes records.json as Java's libraries do. Small buffers make several blocks of it. */
class Pack {
    public static void main(String[] args) throws IOException {
        Configuration small = new Configuration();
        small.setInt("io.compression.codec.snappy.buffersize", 2048);
        small.setInt("io.compression.codec.lz4.buffersize", 2048);
        SnappyCodec snappy = new SnappyCodec();
        snappy.setConf(small);
        Lz4Codec lz4 = new Lz4Codec();
        lz4.setConf(small);
        DefaultCodec zlib = new DefaultCodec();
        zlib.setConf(small);

        write(snappy.createOutputStream(new FileOutputStream("hadoop.snappy")));
        write(lz4.createOutputStream(new FileOutputStream("hadoop.lz4")));
        write(zlib.createOutputStream(new FileOutputStream("hadoop.deflate")));
        write(new SnappyOutputStream(new FileOutputStream("java.snappy"), 2048));
        write(new SnappyFramedOutputStream(new FileOutputStream("framed.snappy"), 2048, 0.85));
        snappy.createOutputStream(new FileOutputStream("empty.snappy")).close();
    }

    static void write(OutputStream archive) throws IOException {
        try (archive) {
            archive.write(Files.readAllBytes(Path.of("records.json")));
        }
    }
}
