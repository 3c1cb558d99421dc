"""Spark reads Gluelet's files, and Gluelet reads Spark's. Both work on the local disk."""
import json
import tempfile
import unittest
from decimal import Decimal
from pathlib import Path

from programs import GLUELET, json_lines, output_of
from samples import EVERY_TYPE, EVERY_TYPE_RECORDS, ODD_TEXTS, scattered
from spark_session import start_spark

# The Julian and the Gregorian calendar are 2, 5 and 10 days apart on the first three.
OLD_DAYS = ["0001-01-01", "1000-01-01", "1582-10-04", "1582-10-15", "2024-02-29"]


def setUpModule():
    global spark
    spark = unittest.enterModuleContext(start_spark())


class SparkTest(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def gluelet(self, *arguments):
        return output_of([GLUELET, *arguments], self.folder)

    def configure(self, setting, value):
        spark.query(f"SET spark.sql.{setting} = {value}")
        self.addCleanup(spark.query, f"RESET spark.sql.{setting}")


class SparkReads(SparkTest):
    def convert(self, records, *flags):
        """Returns the table as Spark's SQL names it."""
        (self.folder / "source.json").write_text(json_lines(records))
        self.gluelet("convert", "source.json", "table/", *flags)
        return f"parquet.`{self.folder}/table`"

    def test_every_type(self):
        table = self.convert(EVERY_TYPE_RECORDS, "--option", f"schemaHints={EVERY_TYPE}")
        types = {row["col_name"]: row["data_type"] for row in spark.query(f"DESCRIBE SELECT * FROM {table}")}
        self.assertEqual(types, dict(column.split() for column in EVERY_TYPE.replace(",\n", ", ").split(", ")))

        record = EVERY_TYPE_RECORDS[0]
        fractions = {name: Decimal(str(record[name])) for name in ("f32", "f64", "d4", "d15", "d30")}
        self.assertEqual(
            spark.query(f"SELECT * FROM {table} ORDER BY id"),
            [record | fractions | {"instant": "2025-06-30T18:45:10.250Z"}, dict.fromkeys(record) | {"id": 2}],
        )

    def test_dates_back_to_the_year_1(self):
        # In this mode Spark refuses an old date, unless the file says which calendar it is in.
        self.configure("parquet.datetimeRebaseModeInRead", "EXCEPTION")
        records = [{"day": day, "noon": f"{day}T12:00:00.000Z"} for day in OLD_DAYS]
        table = self.convert(records, "--schema", "day date, noon timestamp")
        self.assertEqual(spark.query(f"SELECT * FROM {table} ORDER BY day"), records)

    def test_partitions(self):
        records = [{"id": id, "day": f"2025-01-0{1 + id % 2}", "label": text} for id, text in enumerate(ODD_TEXTS)]
        table = self.convert(records, "--partition-keys", "day,label")
        self.assertEqual(spark.query(f"SELECT * FROM {table} ORDER BY id"), records)
        found = spark.query(f"SELECT id FROM {table} WHERE day = DATE '2025-01-02' AND label = 'in/out'")
        self.assertEqual(found, [{"id": 1}])


class SparkReadsOrc(SparkTest):
    def convert(self, records, schema, **options):
        """Returns the same rows as Parquet and as ORC. Options are named with underscores for dots."""
        self.configure("parquet.filterPushdown", "false")
        (self.folder / "source.json").write_text(json_lines(records))
        flags = [f"--target-option={name.replace('_', '.')}={value}" for name, value in options.items()]
        for format in ("parquet", "orc"):
            source = ["source.json", f"{format}/", "--option", f"schemaHints={schema}"]
            self.gluelet("convert", *source, "--to", format, *(flags if format == "orc" else []))
        return [f"{format}.`{self.folder}/{format}`" for format in ("parquet", "orc")]

    def assert_same(self, tables, where="true", columns="*"):
        expected, found = (spark.query(f"SELECT {columns} FROM {table} WHERE {where} ORDER BY id") for table in tables)
        self.assertTrue(expected, f"no row has {where}")
        self.assertEqual(found, expected, where)

    def test_every_type_in_every_codec(self):
        for codec in ("none", "zlib", "snappy", "zstd", "lz4"):
            with self.subTest(codec):
                self.setUp()
                tables = self.convert(EVERY_TYPE_RECORDS * 300, EVERY_TYPE, compression=codec, orc_compress_size=100)
                self.assert_same(tables, columns="* EXCEPT (wall), CAST(wall AS string)")

    def test_seeks_to_any_row_group(self):
        records = [scattered(id) | {"home": {"zip": id} if id % 2 else None, "price": id / 100} for id in range(9_500)]
        for codec in ("none", "zlib"):
            self.setUp()
            options = {"compression": codec, "orc_row_index_stride": 1000, "orc_compress_size": 700}
            tables = self.convert(records, "price decimal(9,2)", **options, orc_bloom_filter_columns="*")
            for id in (999, 2000, 3000, 9499):
                self.assert_same(tables, f"id BETWEEN {id} AND {id + 20}")
                self.assert_same(tables, f"code = '{records[id]['code']}' AND weight = {records[id]['weight']}")
                self.assert_same(tables, f"price = {records[id]['price']}")

    def test_filters_find_the_values_that_statistics_and_hashes_get_wrong_most_easily(self):
        values = [
            ("double", ["NaN", 1.5], "v > 100"),
            ("double", [-0.0], "v = 0"),
            ("float", [0.0], "v = float('-0.0')"),
            ("float", [0.1], "v = float(0.1)"),
            ("bigint", [2**63 - 1, 2**63 - 1], "v = 9223372036854775807"),
            ("decimal(38,10)", ["-100", "0"], "v = -100"),
            ("decimal(5,2)", ["0"], "v = 0"),
            ("boolean", [True], "v"),
            ("string", ["é" * 600, "é" * 600 + "z"], f"v = '{'é' * 600}z'"),
            ("string", [""], "v = ''"),
            ("date", ["1000-03-01"], "v = DATE '1000-03-01'"),
            ("timestamp", ["1000-03-01 12:00:00"], "v = TIMESTAMP '1000-03-01 12:00:00'"),
            ("timestamp", ["1969-12-31 23:59:58.000999"], "v = TIMESTAMP '1969-12-31 23:59:58.000999'"),
            ("timestamp", ["1969-12-31 23:59:59.999"], "v = TIMESTAMP '1969-12-31 23:59:59.999'"),
            ("timestamp", ["1969-12-31 23:59:59.5", "1970-01-01 00:59:59.5"], "v > TIMESTAMP '1969-12-31 23:59:59'"),
        ]
        records = [{"id": id} | {f"v{i}": cells[id % len(cells)] for i, (_, cells, _) in enumerate(values)} for id in (0, 1)]
        schema = ", ".join(f"v{i} {type}" for i, (type, _, _) in enumerate(values))
        tables = self.convert(records, schema, orc_bloom_filter_columns="*")
        for i, (_, _, where) in enumerate(values):
            self.assert_same(tables, f"v{i}{where[1:]}", f"id, CAST(v{i} AS string)")


class Vectors(SparkTest):
    def test_spark_opens_libsvm_in_parquet_as_vectors_and_reads_it_back(self):
        (self.folder / "in.libsvm").write_text("1 2:0.5 4:3\n-1.5\n")
        self.gluelet("convert", "in.libsvm", "table/")
        self.gluelet("convert", "table/", "back/", "--to", "libsvm")
        table = f"parquet.`{self.folder}/table`"
        self.assertEqual([row["data_type"] for row in spark.query(f"DESCRIBE SELECT * FROM {table}")], ["double", "vector"])
        expected = spark.query(f"SELECT * FROM libsvm.`{self.folder}/in.libsvm`")
        self.assertEqual(spark.query(f"SELECT * FROM {table}"), expected)
        self.assertEqual(spark.query(f"SELECT * FROM libsvm.`{self.folder}/back`"), expected)


class GlueletReads(SparkTest):
    def through_parquet(self, select):
        """Spark writes the rows as Parquet, and Gluelet converts that to JSON."""
        spark.query(f"INSERT OVERWRITE DIRECTORY '{self.folder}/spark' USING parquet {select}")
        self.gluelet("convert", "spark/", "json/", "--from", "parquet", "--to", "json")
        files = (self.folder / "json").glob("*.json")
        return [json.loads(line) for file in files for line in file.read_text().splitlines()]

    def test_lz4_in_hadoops_frames(self):
        self.configure("parquet.compression.codec", "lz4")
        rows = self.through_parquet("SELECT id, concat('row ', id) AS label, array(id, 7) AS pair FROM range(50000)")
        self.assertEqual(len(list(self.folder.glob("spark/*.lz4*.parquet"))), 1)
        self.assertEqual(len(rows), 50_000)
        for id, row in enumerate(sorted(rows, key=lambda row: row["id"])):
            self.assertEqual(row, {"id": id, "label": f"row {id}", "pair": [id, 7]})

    def assert_reads_old_days(self):
        days = ", ".join(f"('{day}')" for day in OLD_DAYS)
        rows = self.through_parquet(
            f"SELECT date(text) AS day, timestamp(text || ' 12:00:00') AS noon FROM VALUES {days} AS days(text)"
        )
        self.assertCountEqual(rows, [{"day": day, "noon": f"{day}T12:00:00.000Z"} for day in OLD_DAYS])

    def test_the_legacy_calendar_in_int96(self):
        self.configure("parquet.datetimeRebaseModeInWrite", "LEGACY")
        self.configure("parquet.int96RebaseModeInWrite", "LEGACY")
        self.configure("parquet.outputTimestampType", "INT96")
        self.assert_reads_old_days()

    def test_the_legacy_calendar_in_microseconds(self):
        self.configure("parquet.datetimeRebaseModeInWrite", "LEGACY")
        self.configure("parquet.outputTimestampType", "TIMESTAMP_MICROS")
        self.assert_reads_old_days()
