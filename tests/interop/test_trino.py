"""Trino, which Athena is built on, finds Gluelet's tables in Glue and reads them from S3."""
import hashlib
import unittest

from lake import DATABASE, Table, start_lake
from samples import EVERY_TYPE, EVERY_TYPE_RECORDS, ODD_TEXTS, scattered
from trino_server import start_trino


def setUpModule():
    global lake, trino
    lake = unittest.enterModuleContext(start_lake())
    trino = unittest.enterModuleContext(start_trino(lake))


def digest(number):
    """Text that hardly compresses, and that Trino can compute too."""
    return hashlib.sha256(str(number).encode()).hexdigest().upper()


class TrinoTest(unittest.TestCase):
    format = "parquet"
    catalog = "hive"
    maxDiff = None

    def new_table(self, **settings):
        """Each test has a table of its own."""
        name = f"{self.format}_{self.id().rpartition('.test_')[2]}".lower()
        return Table(lake, name, self.format, **settings)

    def select(self, columns, table, where="true"):
        return trino.query(f"SELECT {columns} FROM {table.name} WHERE {where} ORDER BY 1", self.catalog)


class TypedTableTests:
    """What holds for every table whose files state their types."""

    every_type = EVERY_TYPE

    def test_every_type(self):
        table = self.new_table(hints=self.every_type)
        table.append(EVERY_TYPE_RECORDS)
        expected = {
            "id": 1,
            "yes": True,
            "i8": 127,
            "i16": -30000,
            "i32": 2147483647,
            "i64": -9223372036854775808,
            "f32": 0.25,
            "f64": 6.02e23,
            "d4": "-123.4",
            "d15": "123456789012.345",
            "d30": "-1234567890123456789012345.67891",
            "words": "Zoë 🦉",
            "raw": "3q2+7w==",
            "day": "2024-02-29",
            "CAST(instant AS timestamp(3))": "2025-06-30 18:45:10.250",
            "CAST(wall AS timestamp(3))": "1960-01-02 03:04:05.678",
            "numbers": [3, None, 5],
            "counts": {"in": 4, "out": None},
            "basket": [[[2, "pen"], None, [None, "ink"]], "Ada"],
        }
        full, empty = self.select(", ".join(expected), table)
        self.assertEqual(dict(zip(expected, full)), expected)
        self.assertEqual(empty, [2] + [None] * (len(expected) - 1))

    def test_a_struct_that_grew(self):
        table = self.new_table(partition_keys=["shop"])
        table.append([{"id": 1, "shop": "old", "buyer": {"name": "Ada"}, "items": [{"sku": "pen"}]}])
        table.append([{"id": 2, "shop": "new", "buyer": {"age": 41, "name": "Bo"}, "items": [{"n": 3, "sku": "ink"}]}])
        self.assertEqual(
            self.select("id, buyer.name, buyer.age, items[1].sku, items[1].n", table),
            [[1, "Ada", None, "pen", None], [2, "Bo", 41, "ink", 3]],
        )

    def test_names_beyond_ascii(self):
        """The columns and fields may be respelt, but each must still give its value."""
        fields = {"किताब": 10, "İzmir": 20, "𐐷ord": 30}
        table = self.new_table()
        table.append([{**fields, "nested": fields}])
        [row] = trino.query(f"SELECT * FROM {table.name}", self.catalog)
        [nested] = [cell for cell in row if isinstance(cell, list)]
        self.assertCountEqual(nested, [10, 20, 30])
        self.assertCountEqual(row, [10, 20, 30, nested])

    def test_timestamp_partitions(self):
        table = self.new_table(partition_keys=["hour"], hints="hour timestamp")
        table.append([{"id": 1, "hour": "2025-06-30T20:00:00+02:00"}, {"id": 2, "hour": "2025-07-01T00:00:00.5Z"}])
        self.assertEqual(
            self.select("id, CAST(hour AS timestamp(3))", table),
            [[1, "2025-06-30 18:00:00.000"], [2, "2025-07-01 00:00:00.500"]],
        )
        self.assertEqual(self.select("id", table, "hour = TIMESTAMP '2025-06-30 18:00:00'"), [[1]])

    def test_odd_text_partitions(self):
        table = self.new_table(partition_keys=["label"])
        table.append({"id": id, "label": text} for id, text in enumerate(ODD_TEXTS))
        self.assertEqual(self.select("id, label", table), [[id, text] for id, text in enumerate(ODD_TEXTS)])
        self.assertEqual(self.select("label", table, "label IN ('in/out', '%41', 'up')"), [["%41"], ["in/out"], ["up"]])

    def test_after_compaction(self):
        table = self.new_table(partition_keys=["shop"])
        table.append([{"id": 1, "shop": "a"}, {"id": 2, "shop": "b"}])
        table.append([{"id": 3, "shop": "a", "note": "late"}, {"id": 4, "shop": "b"}])
        lake.gluelet("compact", table.full_name, "--catalog", "glue")
        self.assertEqual(table.run_job(), 0)
        rows = self.select('id, shop, note, "$path"', table)
        self.assertEqual([row[:3] for row in rows], [[1, "a", None], [2, "b", None], [3, "a", "late"], [4, "b", None]])
        self.assertEqual(len({row[3] for row in rows}), 2, "one file for each partition")


class Parquet(TypedTableTests, TrinoTest):
    def create_with_glue(self, table, columns):
        """Registers the table as a person or another tool would."""
        hive = "org.apache.hadoop.hive.ql.io.parquet"
        storage = {
            "Columns": [{"Name": name, "Type": type} for name, type in columns.items()],
            "Location": table.location,
            "InputFormat": f"{hive}.MapredParquetInputFormat",
            "OutputFormat": f"{hive}.MapredParquetOutputFormat",
            "SerdeInfo": {"SerializationLibrary": f"{hive}.serde.ParquetHiveSerDe"},
        }
        entry = {"Name": table.name, "TableType": "EXTERNAL_TABLE", "PartitionKeys": [], "StorageDescriptor": storage}
        lake.glue.create_table(DatabaseName=DATABASE, TableInput=entry)

    def test_filters_on_a_file_of_many_pages(self):
        """Trino skips pages by their indexes, so a wrong bound or offset loses rows or pairs the wrong values."""
        records = [
            {"id": id, "code": f"c{id:06}", "rare": -id if id % 70_001 == 0 else None, "tags": [id] * (id % 3)}
            for id in range(1, 300_001)
        ]
        table = self.new_table()
        table.append(records)
        self.assertEqual(len([key for key in table.keys() if key.endswith(".parquet")]), 1)
        ids_by_filter = {
            "id IN (1, 150001, 300000)": [1, 150_001, 300_000],
            "code BETWEEN 'c100000' AND 'c140000'": range(100_000, 140_001),
            "rare < -100000": [140_002, 210_003, 280_004],
            "rare IS NULL AND id BETWEEN 70000 AND 70002": [70_000, 70_002],
        }
        for where, ids in ids_by_filter.items():
            expected = [list(records[id - 1].values()) for id in ids]
            found = self.select("id, code, rare, tags", table, where)
            self.assertTrue(found == expected, f"{where} gives {len(found)} rows, which start {found[:3]}")

    def test_text_too_long_for_a_varchar_is_rescued(self):
        table = self.new_table()
        self.create_with_glue(table, {"id": "bigint", "country": "varchar(2)"})
        table.append([{"id": 1, "country": "NZ"}, {"id": 2, "country": "Norway"}, {"id": 3, "country": "🦉é"}])
        self.assertEqual(
            self.select("id, country, json_extract_scalar(_rescued_data, '$.country')", table),
            [[1, "NZ", None], [2, None, "Norway"], [3, "🦉é", None]],
        )

    def test_after_widening(self):
        table = self.new_table(partition_keys=["shop"])
        table.append([{"id": 1, "shop": "a", "weight": 3}])
        table.append([{"id": 2, "shop": "b", "weight": 2.75}])
        lake.gluelet("table", "widen", table.full_name, "weight", "double", "--catalog", "glue")
        self.assertEqual(self.select("id, weight, _rescued_data", table), [[1, 3.0, None], [2, 2.75, None]])

    def test_after_respelling(self):
        table = self.new_table()
        # With no catalog, the files keep the vowel signs that Trino refuses in a field's name.
        lake.gluelet("convert", table.upload([{"id": 1, "shelf": {"किताब": 7}}]), table.location)
        self.create_with_glue(table, {"id": "bigint", "shelf": "struct<किताब:bigint>"})
        lake.gluelet("table", "respell", table.full_name, "--catalog", "glue")
        self.assertEqual(self.select("id, shelf", table), [[1, [7]]])


class Orc(TypedTableTests, TrinoTest):
    format = "orc"

    def test_filters_on_many_row_groups(self):
        """Trino skips row groups by their statistics and bloom filters, and seeks in every stream of the others."""
        options = {"orc.row.index.stride": 1000, "orc.compress.size": 700, "orc.bloom.filter.columns": "*"}
        records = [scattered(id) for id in range(9_500)]
        table = self.new_table(format_options=options)
        table.append(records)
        for id in (0, 999, 1000, 4321, 9499):
            for column in ("id", "code", "weight"):
                found = self.select("id, code, kind, weight, flag, tags", table, f"{column} = {records[id][column]!r}")
                self.assertEqual(found, [list(records[id].values())], column)

    def test_columns_keep_their_places_whatever_a_drop_holds(self):
        table = self.new_table()
        table.append([{"id": 1, "second": "b"}])
        table.append([{"first": 1.5, "id": 2}])
        self.assertEqual(self.select("id, second, first", table), [[1, "b", None], [2, None, 1.5]])

    def test_the_last_second_of_1969(self):
        times = ["1969-12-31 23:59:58.500", "1969-12-31 23:59:59.999", "1970-01-01 00:59:59.001", "2026-03-01 00:00:00.000"]
        table = self.new_table(hints="at timestamp")
        table.append({"at": time} for time in times)
        self.assertEqual(self.select("CAST(at AS timestamp(3))", table), [[time] for time in times])

    def test_gluelet_reads_what_trino_inserts(self):
        table = self.new_table(hints=EVERY_TYPE)
        table.append(EVERY_TYPE_RECORDS)
        trino.query(f"INSERT INTO {table.name} SELECT * FROM {table.name}")
        rows = lake.gluelet("sql", f"FROM {table.full_name} ORDER BY id", "--catalog", "glue", "--json").splitlines()
        self.assertEqual((len(rows), rows[0], rows[2]), (4, rows[1], rows[3]))


class Avro(TypedTableTests, TrinoTest):
    format = "avro"
    every_type = EVERY_TYPE.replace("tinyint", "int").replace("smallint", "int")

    def test_a_timestamp_that_comes_later_has_the_right_unit(self):
        table = self.new_table(partition_keys=["shop"], format_options={"recordName": "order"})
        table.append([{"id": 1, "shop": "a", "home": {"zip": 7}}])
        table = self.new_table(partition_keys=["shop"], hints="at timestamp")
        table.append([{"id": 2, "shop": "a", "at": "2026-03-01T10:20:30.123Z"}])
        self.assertEqual(self.select("id, home.zip, at", table), [[1, 7, None], [2, None, "2026-03-01 10:20:30.123"]])


class Delta(TypedTableTests, TrinoTest):
    format = "delta"
    catalog = "delta"

    def test_rows_that_trino_deleted_and_vacuumed_stay_away(self):
        """The vacuum deletes every file below the table that the log does not name. The bookmark must survive it."""
        table = self.new_table()
        table.append([{"id": 1}, {"id": 2}])
        [first_file] = [key for key in table.keys() if key.endswith(".parquet")]
        trino.query(f"DELETE FROM {table.name} WHERE id = 1", "delta")
        # Trino spares the files of the last version that is older than the retention time, so make one more.
        trino.query(f"INSERT INTO {table.name} VALUES (3)", "delta")
        trino.query(f"CALL system.vacuum('{DATABASE}', '{table.name}', '0s')", "delta")
        self.assertNotIn(first_file, table.keys())

        self.assertEqual(table.run_job(), 0)
        table.append([{"id": 4}])
        self.assertEqual(self.select("id", table), [[2], [3], [4]])


class Json(TrinoTest):
    format = "json"

    def test_a_large_bzip2_table(self):
        """Its 13 MB of text are many bzip2 blocks, and a reader that stops after the first stream would lose some."""
        count = 25_000
        table = self.new_table(format_options={"compression": "bzip2"})
        table.append({"id": id, "body": digest(id) * 8} for id in range(count))
        self.assertTrue(any(key.endswith(".json.bz2") for key in table.keys()))
        intact = "substr(body, 449) = to_hex(sha256(to_utf8(CAST(id AS varchar))))"
        self.assertEqual(self.select(f"count(*), count(DISTINCT id), count_if({intact})", table), [[count] * 3])

    def test_map_keys_that_differ_in_case(self):
        table = self.new_table(hints="units map<string,string>")
        table.append([{"id": 1, "units": {"k": "kilo", "K": "kelvin"}}])
        self.assertEqual(self.select("id, units", table), [[1, {"k": "kilo", "K": "kelvin"}]])


class Text(TrinoTest):
    format = "text"

    def test_lines_with_hives_null_mark_and_separator(self):
        lines = ["\\N", "left\x01right", "plain, with\ta tab"]
        table = self.new_table()
        table.append({"line": line} for line in lines)
        self.assertEqual(self.select("line", table), [[line] for line in lines])


class Crawled(TrinoTest):
    """Tables that `table create` makes of files whose names no catalog would choose."""

    def crawl(self, files, *flags):
        table = self.new_table()
        for key, content in files.items():
            lake.s3.put_object(Bucket="raw", Key=f"{table.name}/{key}", Body=content)
        lake.gluelet("table", "create", table.full_name, f"s3://raw/{table.name}/", *flags)
        return table

    def crawl_converted(self, format, *records):
        """Each record becomes a file with columns of its own."""
        files = {}
        for number, record in enumerate(records):
            source, target = lake.folder / f"{format}{number}.json", lake.folder / f"{format}{number}"
            source.write_text(record)
            lake.gluelet("convert", source, target, "--to", format)
            files[f"k={number}/a.{format}"] = next(target.glob("part-*")).read_bytes()
        return self.crawl(files)

    def test_crawled_json_with_respelt_keys(self):
        table = self.crawl({"Year=2026/a.json": '{"userId":1,"A-b":2,"In":{"x y":3,"Z":4}}\n'})
        self.assertEqual(self.select('userid, a_b, "in".x_y, "in".z, year', table), [[1, 2, 3, 4, 2026]])

    def test_crawled_json_with_a_map(self):
        files = {"a.json": '{"userId":1,"Units":{"k":1,"K":2}}\n'}
        table = self.crawl(files, "--schema", "userId bigint, Units map<string,bigint>")
        self.assertEqual(self.select("userid, units", table), [[1, {"k": 1, "K": 2}]])

    def test_crawled_csv(self):
        """Unlike Athena, Trino reads a CSV table only if its columns are strings."""
        files = {"k=a/1.csv": 'title\nId;First Name\n1;"Ada; L"\n'}
        options = ["header=true", "skipRows=1", "inferSchema=false"]
        table = self.crawl(files, *(word for option in options for word in ("--option", option)))
        self.assertEqual(self.select("id, first_name, k", table), [["1", "Ada; L", "a"]])

    def test_crawled_parquet(self):
        table = self.crawl_converted("parquet", '{"Unit Price":1,"Who":{"Name":"Ada"}}', '{"A":2,"Unit Price":3}')
        self.assertEqual(self.select('k, "unit price", who.name, a', table), [[0, 1, "Ada", None], [1, 3, None, 2]])

    def test_crawled_orc(self):
        table = self.crawl_converted("orc", '{"Unit Price":1}', '{"Unit Price":3,"z":2}')
        self.assertEqual(self.select('k, "unit price", z', table), [[0, 1, None], [1, 3, 2]])

    def test_crawled_avro(self):
        table = self.crawl_converted("avro", '{"userId":1,"Who":{"Name":"Ada"}}')
        self.assertEqual(self.select("userid, who.name", table), [[1, "Ada"]])
