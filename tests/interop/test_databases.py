"""Jobs against real PostgreSQL and MariaDB servers, whose own clients say what they hold."""
import base64
import hashlib
import json
import subprocess
import tempfile
import time
import unittest
from decimal import Decimal
from pathlib import Path

import boto3
from botocore.config import Config

from database_servers import PASSWORD, start_mariadb, start_postgresql
from lake import start_lake
from programs import ENVIRONMENT, GLUELET, json_lines, output_of
from samples import EVERY_TYPE, EVERY_TYPE_RECORDS


class DatabaseTests:
    """What holds for both servers. Each test has a table of its own."""

    maxDiff = None

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.table = self.id().rpartition(".test_")[2][:50]
        self.drops = 0
        (self.folder / "in").mkdir()

    def drop(self, records):
        self.drops += 1
        (self.folder / "in" / f"{self.drops}.json").write_text(json_lines(records))

    def database(self, **options):
        return {"connection_type": "jdbc", "connection_options": {**self.server.options(), "dbtable": self.table, **options}}

    def start(self, job, **variables):
        (self.folder / f"{job['name']}.json").write_text(json.dumps(job))
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
        command = [GLUELET, "run", f"{job['name']}.json", "--memory", "128"]
        return subprocess.Popen(command, cwd=self.folder, env=ENVIRONMENT | variables, **pipes)

    def finish(self, process, code=0):
        said = process.communicate()[0]
        self.assertEqual(process.returncode, code, said)
        self.assertNotIn("s3cret", said)
        return said

    def pushing(self, mode="append", hints=None, **options):
        source = {"connection_options": {"paths": ["in"], "groupFiles": "none"}, "format_options": {"schemaHints": hints}}
        return {"name": "push", "source": source, "target": self.database(**options) | {"mode": mode}}

    def push(self, code=0, **settings):
        return self.finish(self.start(self.pushing(**settings)), code)

    def pull(self, code=0, variables=None, **options):
        job = {"name": "pull", "source": self.database(**options), "target": {"connection_options": {"path": "out"}}}
        return self.finish(self.start(job, **variables or {}), code)

    def pulled(self, columns="*"):
        text = output_of([GLUELET, "sql", f"SELECT {columns} FROM parquet.`out` ORDER BY 1", "--json"], self.folder)
        return [json.loads(line, parse_float=Decimal) for line in text.splitlines()]

    def select(self, columns):
        return self.server.sql(f"SELECT {columns} FROM {self.table} ORDER BY 1")

    def test_every_type_goes_there_and_back(self):
        awkward = {"id": 3, "words": "tab\t line\r\n back\\slash \\N 'q\"", "f32": 1e20, "f64": 5e-324, "raw": "AFwJCg=="}
        awkward |= {"day": "0001-01-01", "instant": "9999-12-31T23:59:59.999999Z", "yes": False}
        records = [*EVERY_TYPE_RECORDS, awkward]
        self.drop(records)
        self.push(hints=EVERY_TYPE)
        self.assertEqual(self.select("id, i64, d30")[0], ["1", str(records[0]["i64"]), records[0]["d30"]])
        self.pull()
        flat = "* EXCLUDE (numbers, counts, basket, wall), wall::TIMESTAMP AS wall, basket::JSON->>'owner' AS owner"
        found = self.pulled(flat)
        output_of([GLUELET, "convert", "in", "out", "--mode", "overwrite", "--option", f"schemaHints={EVERY_TYPE}"], self.folder)
        self.assertEqual(found, self.pulled(flat))

    def test_keys_are_followed_exactly_as_a_tuple(self):
        self.server.sql(f"CREATE TABLE {self.table} (id int, stamp {self.timestamp}, serial decimal(30,0))")
        big = 10**28
        for rows in (
            f"(1, '2026-03-01 00:00:00.000001', {big + 1}), (2, '2026-03-01 00:00:00.000002', {big})",
            f"(3, '2026-03-01 00:00:00.000002', {big + 1}), (4, '2026-03-01 00:00:00.000003', 0)",
        ):
            self.server.sql(f"INSERT INTO {self.table} VALUES {rows}")
            for _ in range(2):
                self.pull(jobBookmarkKeys=["stamp", "serial"], rowsPerCommit=1)
        self.assertEqual(self.pulled("id"), [{"id": id} for id in (1, 2, 3, 4)])

    def test_parts_take_every_row_once(self):
        self.drop({"id": id, "n": None if id % 9 == 0 else id - 50, "day": f"2026-03-{id % 28 + 1:02}"} for id in range(100))
        self.push(hints="n smallint, day date")
        for options in (
            {"hashfield": "day"},
            {"hashexpression": "n / 3.0", "hashpartitions": 20},
            {"partitionColumn": "n", "lowerBound": -10, "upperBound": 10**6, "numPartitions": 12},
            {"partitionColumn": "day", "lowerBound": "2026-03-05", "upperBound": "2026-03-08", "numPartitions": 5},
        ):
            job = {"name": "pull", "source": self.database(**options), "target": {"connection_options": {"path": "out"}, "mode": "overwrite"}}
            self.finish(self.start(job))
            self.assertEqual(self.pulled("id"), [{"id": id} for id in range(100)], options)

    def test_racing_and_killed_runs_load_each_row_once(self):
        for first in range(0, 120_000, 10_000):
            self.drop({"id": id, f"column{first}": id} for id in range(first, first + 10_000))
        for round in range(1, 9):
            racers = [self.start(self.pushing()) for _ in range(2)]
            time.sleep(0.07 * round)
            for racer in racers:
                racer.kill()
                racer.communicate()
        for racer in [self.start(self.pushing()) for _ in range(3)]:
            self.finish(racer)
        self.assertEqual(self.select("count(*), count(DISTINCT id), count(column110000)"), [["120000", "120000", "10000"]])

    def test_a_killed_overwrite_leaves_the_old_rows_or_the_new(self):
        self.drop([{"id": -1, "old": True}])
        self.push()
        (self.folder / "in" / "1.json").unlink()
        self.drop({"id": id} for id in range(100_000))
        for round in range(1, 9):
            process = self.start(self.pushing("overwrite"))
            time.sleep(0.05 * round)
            process.kill()
            process.communicate()
            self.assertIn(self.select("count(*)"), ([["1"]], [["100000"]]))
        self.push(mode="overwrite")
        self.push()
        self.assertEqual(self.select("count(*), min(id)"), [["100000", "0"]])

    def test_an_existing_table_keeps_its_types_defaults_and_keys(self):
        self.server.sql(
            f"CREATE TABLE {self.table} (number {self.counter} PRIMARY KEY, id int UNIQUE, country varchar(2), "
            f"origin varchar(9) DEFAULT 'feed', price decimal(5,2), seen {self.timestamp.replace('6', '0')})"
        )
        self.drop([{"id": 1, "country": "Norway", "price": 1.005, "seen": "2026-03-01T00:00:00Z"}])
        self.drop([{"id": 2}, {"id": 1}])
        self.drop([{"id": 3, "seen": "2026-03-01T00:00:00.5Z"}])
        self.drop([{"id": 4, "country": "NZ", "price": 2}])
        said = self.push(code=1)
        self.assertRegex(said, r"2\.json: the database refuses a row")
        self.assertRegex(said, r"3\.json: the column 'seen' keeps 0 digits")
        self.assertEqual(
            self.select("id, origin, coalesce(country, '-'), coalesce(price, 0) * 1.00 > 1, coalesce(_rescued_data, '-')"),
            [["1", "feed", "-", self.false, '{"price":1.005,"country":"Norway"}'], ["4", "feed", "NZ", self.true, "-"]],
        )

        (self.folder / "in" / "2.json").unlink()
        (self.folder / "in" / "3.json").unlink()
        self.push(mode="overwrite", truncate=True)
        self.assertEqual(self.select("id, origin"), [["1", "feed"], ["4", "feed"]])

    def test_names_that_the_server_would_cut_or_refuse_keep_their_values(self):
        names = ["x" * 70 + "a", "x" * 70 + "b", "xmin", "é" * 40, 'a"b`c?@d', "end ", "🦉", "Up", "up"]
        self.drop([{name: i for i, name in enumerate(names)}])
        self.drop([{name: i} for i, name in reversed(list(enumerate(names)))])
        self.push()
        rows = self.server.sql(f"SELECT * FROM {self.table}")
        self.assertEqual(sorted(rows[0]), [str(i) for i in range(len(names))])
        for row in rows[1:]:
            [(place, value)] = [cell for cell in enumerate(row) if cell[1].isdigit()]
            self.assertEqual(rows[0][place], value)

    def test_a_dropped_table_starts_afresh_and_a_lost_bookmark_stops_the_job(self):
        self.drop([{"id": 1}])
        self.push()
        self.server.sql(f"DROP TABLE {self.table}")
        self.push()
        self.server.sql(f"DELETE FROM _gluelet_state WHERE target = '{self.table}'")
        self.assertIn("lost its bookmark", self.push(code=1))
        self.assertEqual(self.select("id"), [["1"]])

    def test_tls_is_verified_as_the_url_says(self):
        query = {"dbtable": None, "query": self.cipher_query}
        verified = self.server.url + self.verified
        self.assertRegex(self.pull(code=1, url=verified, **query), "(?i)ssl|certificate")
        trusted = f"{verified}&{self.authority}={self.server.certificate}"
        self.assertRegex(self.pull(code=1, url=trusted.replace("localhost", "127.0.0.1"), **query), "(?i)ssl|certificate")
        self.pull(url=trusted, **query)
        self.assertRegex(self.pulled()[0]["cipher"], "AES|CHACHA")

    def test_a_password_comes_from_a_glue_connection_or_a_secret(self):
        lake = self.enterContext(start_lake())
        session = boto3.Session("dummy", "dummy", region_name="us-east-1")
        secrets = session.client("secretsmanager", endpoint_url=lake.endpoint, config=Config(proxies={}))
        keys = session.client("kms", endpoint_url=lake.endpoint, config=Config(proxies={}))
        name = type(self).__name__
        secrets.create_secret(Name=name, SecretString=json.dumps({"username": "admin", "password": PASSWORD}))
        sealed = keys.encrypt(KeyId=keys.create_key()["KeyMetadata"]["KeyId"], Plaintext=PASSWORD)["CiphertextBlob"]
        logins = {
            "plain": {"USERNAME": "admin", "PASSWORD": PASSWORD},
            "sealed": {"USERNAME": "admin", "ENCRYPTED_PASSWORD": base64.b64encode(sealed).decode()},
            "secret": {"SECRET_ID": name},
            "strict": {"SECRET_ID": name, "JDBC_ENFORCE_SSL": "true"},
        }
        asked = {"user": None, "password": None, "dbtable": None, "query": "SELECT 1 AS id"}
        asked["variables"] = {"AWS_ENDPOINT_URL": lake.endpoint}
        for kind, login in logins.items():
            properties = {"JDBC_CONNECTION_URL": self.server.url, **login}
            lake.glue.create_connection(ConnectionInput={"Name": name + kind, "ConnectionType": "JDBC", "ConnectionProperties": properties})
            self.pull(code=int(kind == "strict"), url=None, connectionName=name + kind, useConnectionProperties=True, **asked)
        self.pull(secretId=name, **asked)
        self.assertIn("Secret absent", self.pull(code=1, secretId="absent", **asked))
        self.assertEqual(self.pulled(), [{"id": 1}])
        self.assertFalse([file for file in (self.folder / "out").rglob("*") if file.is_file() and b"s3cret" in file.read_bytes()])


class PostgreSql(DatabaseTests, unittest.TestCase):
    timestamp, counter, true, false = "timestamptz(6)", "bigint GENERATED ALWAYS AS IDENTITY", "t", "f"
    verified, authority = "?ssl=true", "sslrootcert"
    cipher_query = "SELECT cipher FROM pg_stat_ssl WHERE pid = pg_backend_pid()"

    @classmethod
    def setUpClass(cls):
        cls.server = cls.enterClassContext(start_postgresql())

    def test_what_no_type_of_ours_holds_is_text_or_rescued(self):
        cells = {
            "third": ("1 / 3::numeric", "0.33333333333333333333"),
            "nan": ("'NaN'::numeric(5,2)", "NaN"),
            "forever": ("'infinity'::timestamptz", "infinity"),
            "ancient": ("'0044-03-15 BC'::date", "0044-03-15 BC"),
            "ides": ("'0044-03-15 12:00 BC'::timestamp", "0044-03-15 12:00:00 BC"),
            "grid": ("ARRAY[[1, 2], [3, 4]]", [[1, 2], [3, 4]]),
        }
        kept = {
            "huge": ("1e50::numeric(60,0)", "1" + "0" * 50),
            "clock": ("'10:20:30.000001'::time", "10:20:30.000001"),
            "span": ("'1 mon 2 days'::interval", "1 mon 2 days"),
            "address": ("'10.0.0.1'::inet", "10.0.0.1"),
            "words": ("ARRAY['a,\"b', NULL, 'NULL']", ['a,"b', None, "NULL"]),
            "times": ("ARRAY['2026-03-01 09:00:00.000001+09'::timestamptz]", ["2026-03-01T00:00:00.000001Z"]),
            "odd": ("'-Infinity'::float8", "-Infinity"),
        }
        self.pull(dbtable=None, query="SELECT " + ", ".join(f"{sql} AS {name}" for name, (sql, _) in (cells | kept).items()))
        [row] = self.pulled()
        self.assertEqual(json.loads(row.pop("_rescued_data")), {name: value for name, (_, value) in cells.items()})
        self.assertEqual(row, dict.fromkeys(cells) | {name: value for name, (_, value) in kept.items()})

    def test_arrays_and_the_servers_own_types_take_text(self):
        self.server.sql(f"CREATE TABLE {self.table} (id uuid, doc jsonb, words text[])")
        id = "00000000-0000-0000-0000-000000000007"
        self.drop([{"id": id, "doc": {"a": [1]}, "words": ['x"\\', None, "NULL", ""]}])
        self.push()
        self.assertEqual(self.select("id, doc, to_json(words)"), [[id, '{"a": [1]}', '["x\\"\\\\",null,"NULL",""]']])


class MariaDb(DatabaseTests, unittest.TestCase):
    timestamp, counter, true, false = "timestamp(6) NULL", "bigint AUTO_INCREMENT", "1", "0"
    verified, authority = "?sslMode=VERIFY_IDENTITY", "serverSslCert"
    cipher_query = "SELECT variable_value AS cipher FROM information_schema.session_status WHERE variable_name = 'Ssl_cipher'"

    @classmethod
    def setUpClass(cls):
        cls.server = cls.enterClassContext(start_mariadb())

    def test_its_own_types(self):
        columns = "big bigint unsigned, flag bit(1), bits bit(9), tiny tinyint(1), share float, clock time(6), zero date"
        self.server.sql(f"SET sql_mode = ''; CREATE TABLE {self.table} ({columns}); "
                        f"INSERT INTO {self.table} VALUES ({2**64 - 1}, 1, 300, 2, 16777215, '-100:00:00.5', '0000-00-00')")
        self.pull()
        [row] = self.pulled()
        self.assertEqual(json.loads(row.pop("_rescued_data")), {"tiny": "2", "zero": "0000-00-00"})
        self.assertEqual(list(row.values()), [2**64 - 1, True, 300, None, 16777215, "-100:00:00.500000", None])

        self.drop([{"big": 1, "flag": False, "bits": 257}])
        self.push()
        self.assertEqual(self.select("big, flag + 0, bits + 0")[0], ["1", "0", "257"])

    def test_a_server_that_forbids_local_loads_gets_inserts(self):
        self.server.sql("SET GLOBAL local_infile = 0")
        self.addCleanup(self.server.sql, "SET GLOBAL local_infile = 1")
        self.test_every_type_goes_there_and_back()

    def test_an_engine_that_cannot_roll_back_is_refused(self):
        self.drop([{"id": 1}])
        self.assertIn("cannot roll back", self.push(code=2, createTableOptions="ENGINE = MyISAM"))

    def test_a_committed_overwrite_is_finished_by_the_next_run(self):
        """The second table is what a run leaves that is killed between its commit and its rename."""
        self.drop([{"id": 1}])
        self.push()
        successor = "_gluelet_new_" + hashlib.sha256(self.table.encode()).hexdigest()[:32]
        self.server.sql(f"CREATE TABLE {successor} AS SELECT 2 AS id; INSERT INTO _gluelet_state VALUES "
                        f"('{self.table}', '_gluelet/swap.json', 'v', '2026-01-01', '{{\"formatVersion\":1}}')")
        self.push()
        self.assertEqual(self.select("id"), [["2"]])
