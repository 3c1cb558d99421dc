"""Has Spark and Avro's Java library write the files in this folder. Run it here, with pyspark 4.1 and Java.

Each ORC file has a twin in Parquet, which is what Spark reads of it.
"""
import json
import shutil
import tempfile
from pathlib import Path

from pyspark.sql import SparkSession

# The integers come in all four kinds of run.
MIXED = """
    SELECT id, id % 3 = 0 AS flag, tinyint(id % 256 - 128) AS tiny, smallint(id DIV 5) AS small,
        IF(id % 97 = 0, 1000000000 + id, hash(id) % 50) AS patched, xxhash64(id) AS big, -id * id AS falling,
        IF(id % 4 = 0, NULL, float(id / 8)) AS f, id / 3 AS d, CAST(id * 1.5 - 70 AS decimal(9,2)) AS price,
        CAST(xxhash64(id) AS decimal(38,10)) * 1000000 AS huge, IF(id % 5 = 0, NULL, 'kind ' || id % 3) AS kind,
        'größe ' || id AS text, binary(string(id)) AS blob, date_add(DATE '1969-01-01', int(id)) AS day,
        timestamp_micros(id * id * 1000001 - 500000500000) AS at, TIMESTAMP_NTZ '1960-01-01 00:00:00.5' AS wall,
        IF(id % 6 = 0, NULL, slice(array(id, NULL, 3), 1, int(id % 4))) AS list, map(int(id), array('a')) AS keyed,
        IF(id % 2 = 0, NULL, named_struct('a', IF(id % 3 = 0, NULL, id), 'b', named_struct('c', 'x'))) AS nested
    FROM range(1200)"""
OLD_TIMES = """
    SELECT id, DATE(text) AS day, TIMESTAMP(text) AS at
    FROM VALUES (1, '0001-01-02 00:00:00'), (2, '1000-02-28 23:59:59.999'), (3, '1582-10-15 12:00:00'),
        (4, '1890-06-01 00:00:00'), (5, '1969-12-31 10:00:00.5'), (6, '2026-07-01 10:20:30') t(id, text)"""

builder = SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false")
spark = builder.config("spark.driver.bindAddress", "127.0.0.1").config("spark.driver.host", "127.0.0.1").getOrCreate()
spark.conf.set("spark.sql.session.timeZone", "UTC")
spark.conf.set("spark.sql.parquet.outputTimestampType", "TIMESTAMP_MICROS")
java = spark._jvm


def save(frame, name: str, options: dict[str, str]) -> None:
    format = name.rpartition(".")[2]
    with tempfile.TemporaryDirectory() as folder:
        frame.coalesce(1).write.format(format).options(**options).save(folder, mode="overwrite")
        shutil.copy(next(Path(folder).glob(f"*.{format}")), name)


def write_orc(name: str, query: str, options: dict[str, str], twin: str | None = None, zone: str = "UTC") -> None:
    java.java.util.TimeZone.setDefault(java.java.util.TimeZone.getTimeZone(zone))
    save(spark.sql(query), f"{name}.orc", options)
    java.java.util.TimeZone.setDefault(java.java.util.TimeZone.getTimeZone("UTC"))
    if twin:
        save(spark.read.orc(f"{name}.orc"), f"{twin}.parquet", {"compression": "zstd"})


write_orc("none", MIXED + " LIMIT 40", {"compression": "none"}, twin="few")
write_orc("zlib", MIXED, {"compression": "zlib", "orc.compress.size": "500", "orc.encoding.strategy": "COMPRESSION"}, twin="mixed")
write_orc("version-0.11", MIXED, {"compression": "zstd", "orc.write.format": "0.11"})
for codec in ("snappy", "lz4", "lzo"):
    write_orc(codec, MIXED + " LIMIT 40", {"compression": codec})
write_orc("julian", OLD_TIMES, {}, twin="julian")
write_orc("pacific", OLD_TIMES, {}, twin="pacific", zone="America/Los_Angeles")
write_orc("numbered", "SELECT 1L AS _col0, 'a' AS _col1", {})
write_orc("intervals", "SELECT INTERVAL 14 MONTHS AS months, INTERVAL '1 02:03:04.5' DAY TO SECOND AS span", {})

# A union, and nanoseconds, take ORC's own writer.
orc, hadoop = java.org.apache.orc, java.org.apache.hadoop
schema = orc.TypeDescription.fromString("struct<either:uniontype<int,string>,at:timestamp with local time zone>")
settings = orc.OrcFile.writerOptions(hadoop.conf.Configuration()).setSchema(schema).overwrite(True)
writer, batch = orc.OrcFile.createWriter(hadoop.fs.Path("union.orc"), settings), schema.createRowBatch()


def member(owner, name):
    return owner.getClass().getField(name).get(owner)


either, at = member(batch, "cols")
member(either, "tags")[1] = 1
member(member(either, "fields")[0], "vector")[0] = 7
member(either, "fields")[1].initBuffer()
member(either, "fields")[1].setVal(1, b"seven")
for row in (0, 1):
    at.set(row, java.java.sql.Timestamp.valueOf(f"2026-03-01 00:00:00.00000{row}00{row}"))
batch.getClass().getField("size").setInt(batch, 2)
writer.addRowBatch(batch)
writer.close()
Path(".union.orc.crc").unlink()


def logical(type: str, meaning: str, **more: object) -> dict[str, object]:
    return {"type": type, "logicalType": meaning, **more}


# Each field's type, and its value in Avro's own JSON.
PLACE = {"type": "record", "name": "place", "fields": [{"name": "zip", "type": ["int", "null"], "field-id": 30}]}
ENTRY = {"type": "record", "name": "entry", "fields": [{"name": "key", "type": "int"}, {"name": "value", "type": "string"}]}
FIELDS = {
    "flag": ("boolean", True),
    "big": ("long", -(2**63)),
    "f": ("float", 0.5),
    "text": (["null", "string"], {"string": "부두 😀"}),
    "nothing": ("null", None),
    "wide": (["int", "long"], {"int": 7}),
    "real": (["float", "null", "double"], {"float": 0.25}),
    "either": (["null", "string", "long"], {"long": 3}),
    "suit": ({"type": "enum", "name": "suit", "symbols": ["A", "B"]}, "B"),
    "price": (logical("bytes", "decimal", precision=9, scale=2), "\xff\x7f"),
    "id": (logical("fixed", "uuid", name="uuid", size=16), "\0" * 15 + "\7"),
    "day": (logical("int", "date"), -1),
    "clock": (logical("int", "time-millis"), 3_723_004),
    "at": (logical("long", "timestamp-millis"), -1),
    "wall": (logical("long", "local-timestamp-nanos"), 1_000),
    "home": (PLACE, {"zip": None}),
    "homes": ({"type": "array", "items": "place", "element-id": 31}, [{"zip": {"int": 7}}]),
    "counts": ({"type": "map", "values": "long"}, {"k": 1}),
    "keyed": (logical("array", "map", items=ENTRY), [{"key": 1, "value": "one"}]),
}
avro = java.org.apache.avro
fields = [{"name": name, "type": type, "field-id": id} for id, (name, (type, _)) in enumerate(FIELDS.items(), 1)]
schema = avro.Schema.Parser().parse(json.dumps({"type": "record", "name": "row", "namespace": "a.b", "fields": fields}))
text = json.dumps({name: value for name, (_, value) in FIELDS.items()})
record = avro.generic.GenericDatumReader(schema).read(None, avro.io.DecoderFactory.get().jsonDecoder(schema, text))
for codec in ("null", "deflate", "snappy", "zstandard", "bzip2", "xz"):
    writer = avro.file.DataFileWriter(avro.generic.GenericDatumWriter()).setCodec(avro.file.CodecFactory.fromString(codec))
    writer.setSyncInterval(200).create(schema, java.java.io.File(f"{codec}.avro"))
    for _ in range(10):
        writer.append(record)
    writer.close()
