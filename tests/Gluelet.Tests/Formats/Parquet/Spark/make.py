"""Has Spark write the files in this folder. Run it here, with pyspark 4.1 and Java."""
import shutil
import tempfile
from pathlib import Path

from pyspark.sql import SparkSession

OLD_TIMES = """
    SELECT id, DATE(text) AS day, TIMESTAMP(text) AS at, CAST(text AS TIMESTAMP_NTZ) AS wall,
        array(named_struct('days', map(DATE(text), TIMESTAMP(text)))) AS nested
    FROM VALUES (1, '0001-01-01 00:00:00'), (2, '1000-02-28 23:59:59.999'), (3, '1000-03-01 12:00:00'),
        (4, '1582-10-04 23:00:00'), (5, '1582-10-15 00:00:00'), (6, '1890-06-01 00:00:00'),
        (7, '2026-03-01 10:20:30') t(id, text)
    UNION ALL SELECT 8, NULL, NULL, NULL, NULL"""
# The long text takes more than one of Hadoop's blocks.
MIXED = """
    SELECT id, 'kind' || id % 3 AS kind, IF(id % 4 = 0, NULL, array(id, NULL)) AS list, STRING(NULL) AS nothing,
        IF(id = 7, repeat('long', 100000), STRING(id)) AS text
    FROM range(100)"""
LEGACY = {"parquet.datetimeRebaseModeInWrite": "LEGACY", "parquet.int96RebaseModeInWrite": "LEGACY"}
PACIFIC = {"session.timeZone": "America/Los_Angeles"}

builder = SparkSession.builder.master("local[1]").config("spark.ui.enabled", "false")
spark = builder.config("spark.driver.bindAddress", "127.0.0.1").config("spark.driver.host", "127.0.0.1").getOrCreate()


def write(name: str, query: str, settings: dict[str, str], options: dict[str, str] | None = None) -> None:
    session = spark.newSession()
    for key, value in {"session.timeZone": "UTC", **settings}.items():
        session.conf.set(f"spark.sql.{key}", value)
    with tempfile.TemporaryDirectory() as folder:
        session.sql(query).coalesce(1).write.options(**options or {}).parquet(folder, mode="overwrite")
        shutil.copy(next(Path(folder).glob("*.parquet")), f"{name}.parquet")


write("gregorian", OLD_TIMES, {})
write("julian-int96", OLD_TIMES, LEGACY)
write("julian-micros", OLD_TIMES, {**LEGACY, "parquet.outputTimestampType": "TIMESTAMP_MICROS"})
write("julian-millis", OLD_TIMES, {**LEGACY, "parquet.outputTimestampType": "TIMESTAMP_MILLIS"})
write("julian-dates-only", OLD_TIMES, {"parquet.datetimeRebaseModeInWrite": "LEGACY"})
write("gregorian-pacific", OLD_TIMES, PACIFIC)
write("julian-pacific", OLD_TIMES, {**LEGACY, **PACIFIC})
write("zstd", MIXED, {}, {"compression": "zstd"})
write("lz4", MIXED, {}, {"compression": "lz4", "parquet.page.row.count.limit": "40"})
write("lz4-v2", MIXED, {}, {"compression": "lz4", "parquet.writer.version": "v2"})
write("lz4-unchecked", MIXED, {}, {"compression": "lz4", "parquet.page.write-checksum.enabled": "false"})
