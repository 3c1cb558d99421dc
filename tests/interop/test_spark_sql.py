"""Spark's dialect gives Spark's values and types. GLUELET_SPARK_SEED and GLUELET_SPARK_CALLS search further."""
import json
import os
import re
import subprocess
import tempfile
import unittest
from decimal import Decimal
from pathlib import Path

from programs import ENVIRONMENT, GLUELET
from spark_idioms import listed_queries, prepare, random_queries, view_of
from spark_session import start_spark

SEED = int(os.environ.get("GLUELET_SPARK_SEED", 2))
RANDOM_CALLS = int(os.environ.get("GLUELET_SPARK_CALLS", 200))


def comparable(value):
    """Times to the millisecond, as Spark writes them."""
    if isinstance(value, dict):
        return [(name, comparable(inner)) for name, inner in value.items()]
    if isinstance(value, list):
        return [comparable(inner) for inner in value]
    return re.sub(r"(T[\d:]{8}\.\d{3})\d{3}", r"\1", value) if isinstance(value, str) else value


def rows_of(lines, types):
    """Floating numbers lose their last digits, in which libraries differ."""
    digits = 13 if "double" in str(types) else 6 if "float" in str(types) else None
    number = (lambda text: float(f"{float(text):.{digits}g}") + 0) if digits else Decimal
    return sorted((comparable(json.loads(line, parse_float=number)) for line in lines), key=repr)


class SparkSql(unittest.TestCase):
    maxDiff = None

    @classmethod
    def setUpClass(cls):
        cls.spark = cls.enterClassContext(start_spark())
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        prepare(cls.spark, cls.folder / "rows.jsonl", SEED)

    def gluelet(self, query):
        script = f"{view_of('rows.jsonl')}; DESCRIBE QUERY {query}; {query}"
        command = [GLUELET, "sql", "--dialect", "spark", "--json", script]
        return subprocess.run(command, cwd=self.folder, env=ENVIRONMENT, capture_output=True, encoding="utf-8")

    def assert_same(self, done, answer):
        lines, types = done.stdout.split("\n")[:-1], answer["types"]
        self.assertEqual([json.loads(line)["data_type"] for line in lines[:len(types)]], types)
        self.assertEqual(rows_of(lines[len(types):], types), rows_of(answer["rows"], types))

    def test_each_listed_idiom_gives_sparks_answer(self):
        for query in listed_queries():
            with self.subTest(query):
                done, answer = self.gluelet(query), self.spark.answer(query)
                self.assertEqual((done.stderr, answer.get("error")), ("", None))
                self.assert_same(done, answer)

    def test_a_random_call_gives_sparks_answer_or_is_refused(self):
        compared = 0
        for query in random_queries(SEED, RANDOM_CALLS):
            with self.subTest(query):
                done = self.gluelet(query)
                if done.returncode:
                    self.assertRegex(done.stderr, "^error: Spark SQL: ")
                elif "rows" in (answer := self.spark.answer(query)):
                    self.assert_same(done, answer)
                    compared += 1
        self.assertGreater(compared, RANDOM_CALLS / 2)
