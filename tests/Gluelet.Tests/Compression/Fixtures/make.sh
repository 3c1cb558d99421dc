#!/bin/sh
# Makes the archives in this folder. It needs xz, lz4, zip, GNU tar, Java, and Spark's jars in $SPARK_HOME.
set -eu
cd "$(dirname "$0")"
rm -f ./*.zip
seq 0 119 | awk '{ printf "{\"id\":%d,\"key\":\"%x\",\"kind\":\"click\"}\n", $1, $1 * 7919 * 1009 }' >records.json

xz -c records.json >crc64.xz
xz -c --check=crc32 --block-size=2000 -T2 records.json >blocks.xz
xz -c --check=sha256 -0 records.json >sha256.xz
xz -c -9 -T1 records.json >large-dictionary.xz
xz -c --delta --lzma2 records.json >filtered.xz
lz4 -c records.json >frame.lz4
lz4 -c -B2000 -BD -BX --content-size records.json >linked.lz4
lz4 -c -l records.json >legacy.lz4
java -cp "$SPARK_HOME/jars/*" Pack.java

# A pipe cannot be rewound, so sizes follow the data, as in Firehose's archives.
zip -qX - records.json | cat >descriptors.zip
zip -qX0 - records.json | cat >stored.zip
zip -qX -fz zip64.zip records.json
zip -qX -P secret encrypted.zip records.json
zip -qX -Z bzip2 bzip2.zip records.json

long=$(printf 'folder-%0120d' 0)
mkdir -p "tree/$long"
head -50 records.json >tree/a.json
tail -n +51 records.json | gzip -n >"tree/$long/b.json.gz"
printf '\000\005\026\007' >tree/._a.json
ln -s a.json tree/link.json
pack() { tar --sort=name --owner=0 --group=0 --numeric-owner -C tree "$@" .; }
pack --format=gnu -czf gnu.tar.gz
pack --format=pax -cJf pax.tar.xz
(cd tree && zip -qXy ../tree.zip ._a.json a.json "$long" "$long/b.json.gz" link.json)
rm -r tree
