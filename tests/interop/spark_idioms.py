"""Seeded rows and queries in Spark's SQL, and Spark's answers to them.

Run as a program, it records the answers that the unit tests hold Gluelet to:

    infra/python tests/interop/spark_idioms.py [FOLDER SEED RANDOM_CALLS]
"""
import json
import random
import re
import sys
from pathlib import Path

from programs import ROOT, json_lines
from spark_session import start_spark

# Each column's type and its awkward values. Every column is also null in some row.
COLUMNS = {
    "i int": [7, -3, 0, 1, 2, 12, 7, 100],
    "l bigint": [7, -1500, 0, 20240229, 1772360430123, 2, 250],
    "d double": [12.5, -1.7, 0.0, 2.675, 0.5, 1e-5, 123456.789, -2.5, 1e7],
    "f float": [0.1, -2.25, 3.0, 1.15],
    "m decimal(8,2)": [12.5, -1.75, 0, 0.05, 99999.99, 1.25],
    "big decimal(38,10)": ["0", "-1234567890123.0123456789", "0.0000000005", "1.5"],
    "yes boolean": [True, False, True],
    "s string": ["Ada Lee", " bo-2-x7 ", "", "a_b.c|d", "eeE e", "ada\n"],
    "u string": ["héllo", "a😀e😀b", "Straße", "\t서울 e\u00a0", "İx", "e\u0301"],
    "digits string": ["7", " -3 ", "1.7", "1e2", "+300", "abc", "", ".5", "1d", "NaN", "y", "1,000"],
    "day date": ["2026-03-01", "2024-02-29", "2024-12-30", "1969-12-31", "2025-01-31"],
    "at timestamp": ["2026-03-08T02:30:00Z", "2024-12-30T23:59:59.999Z", "1969-12-31T23:59:58.500Z", "2025-11-02T06:00:00Z"],
    "moment string": ["2026-03-01", "2026-03-01 10:20:30", "2024-02-29T23:00:00.25-05:00", "2026-2-3", "2026-02-30",
                      "20260301", "2026", " 2026-03-01 x", "03/01/2026"],
    "tags array<string>": [["red", "big", "red"], [], ["é", None, "Z"]],
    "ns array<int>": [[1, 2], [], [3, None, 1, 1], [1, None], [2]],
    "who struct<city:string,zip:int>": [{"city": "Oslo"}, {"city": "Oslo", "zip": 1}, {"city": "Rome", "zip": 2}, {}],
    "items array<struct<sku:string,n:int>>": [[{"sku": "b", "n": 2}, {"n": 1}, None], [], [{"sku": "c", "n": 5}]],
    "kv map<string,int>": [{"a": 1, "b": 2}, {}, {"b": None}],
    "doc string": ['{"a": {"b": [5, 6]}, "n": 1.50}', '{"a": "te\\"xt", "c": [{"d": "x"}]}', '{"c": [{"d": 1}, {"d": "y"}]}',
                   '{"a": null, "n": 1e3}', '{"a":', "", "7"],
}
SCHEMA = ", ".join(["id int", *COLUMNS])
ROWS = 14
NAMES = [column.split()[0] for column in COLUMNS]

# What suits each kind of parameter in docs/spark-functions.md.
INTEGERS = ["i", "id", "0", "1", "2", "-1", "3"]
NUMBERS = [*INTEGERS, "l", "d", "f", "m", "big", "1.5", "digits"]
TEXTS = ["s", "u", "digits", "moment", "'e'", "''", "' '", "'ee'"]
TIMES = ["day", "at", "moment", "CAST(at AS TIMESTAMP_NTZ)"]
ARGUMENTS = {
    "int": INTEGERS, "integer": INTEGERS, "bigint": NUMBERS, "number": NUMBERS, "double": NUMBERS,
    "string": TEXTS, "binary": TEXTS, "bytes": ["binary(u)"], "date": TIMES, "timestamp": TIMES,
    "boolean": ["yes", "true", "false"], "array": ["tags", "ns", "items"], "map": ["kv"],
    "constant": ["'e'", "'yyyy-MM-dd'", "'month'", "'$.a'", "'(.)'", "'UTC'", "'%s'", "'[^a]?'"],
    "lambda": ["x -> x IS NULL", "(x, y) -> y > 0", "(x, y) -> x"],
    "any": [*NAMES, *NUMBERS, "NULL", "'7'", "binary(s)"],
}
TYPES = ["string", "int", "bigint", "double", "float", "decimal(9,3)", "boolean", "date", "timestamp", "array<string>"]

# Their results differ from run to run, or in their order.
UNSTEADY = {"rand", "random", "uuid", "now", "current_timestamp", "unix_timestamp", "monotonically_increasing_id", "case"}


def rows_of(seed):
    """Each value is in some row, and the seed chooses which ones meet."""
    dice = random.Random(seed)
    rows = [{"id": id} for id in range(ROWS)]
    for name, values in zip(NAMES, COLUMNS.values()):
        cells = [*values, None, *dice.choices(values, k=ROWS - len(values) - 1)]
        dice.shuffle(cells)
        for row, cell in zip(rows, cells):
            row[name] = cell
    return rows


def as_query(idiom):
    return idiom if re.match(r"\(?(SELECT|WITH) ", idiom) else f"SELECT id, {idiom} AS v FROM t"


def listed_queries():
    lines = Path(__file__).with_name("spark_idioms.sql").read_text().splitlines()
    return [as_query(line) for line in lines if not line.startswith("--")]


def random_queries(seed, count):
    """Calls of the manual's scalar functions. Some arguments are calls too, or have a type that must be cast."""
    manual = (ROOT / "docs/spark-functions.md").read_text().split("## Generators")[0]
    forms = [(name.replace("\\", ""), re.findall(r"(?:^|, )(\w+)(\.\.\.)?", signature))
             for names, signature in re.findall(r"^\| (`.*?`) \| `\((.*?)\)`", manual, re.MULTILINE)
             for name in re.findall(r"`(.+?)`", names) if name not in UNSTEADY]
    forms += [form for form in forms if not form[0][0].isalpha()] * 3
    dice = random.Random(seed)

    def argument(kind, depth):
        if depth > 0 and dice.random() < 0.15:
            return call(depth - 1)
        return dice.choice(ARGUMENTS["any" if dice.random() < 0.15 else kind])

    def call(depth):
        if dice.random() < 0.1:
            return f"{dice.choice(['CAST', 'CAST', 'try_cast'])}({argument('any', depth)} AS {dice.choice(TYPES)})"
        name, parameters = dice.choice(forms)
        values = [argument(kind, depth) for kind, repeats in parameters for _ in range(dice.randint(1, 2) if repeats else 1)]
        if name == "[]":
            return f"{values[0]}[{values[1]}]"
        if name == "in":
            return f"({values[0]} IN ({', '.join(values[1:])}))"
        return f"{name}({', '.join(values)})" if name[0].isalpha() or name == "~" else f"({f' {name} '.join(values)})"

    return [as_query(call(depth=1)) for _ in range(count)]


def view_of(path):
    return f"CREATE OR REPLACE TEMPORARY VIEW t ({SCHEMA}) USING json OPTIONS (path '{path}')"


def prepare(spark, path, seed):
    """Glue's Spark has ANSI mode off. The inputs are tiny, so compiling code for them would take most of the time."""
    path.write_text(json_lines(rows_of(seed)))
    for setting in ("ansi.enabled = false", "adaptive.enabled = false", "codegen.wholeStage = false",
                    "codegen.factoryMode = NO_CODEGEN"):
        spark.query(f"SET spark.sql.{setting}")
    spark.query(view_of(path))


def record(folder=ROOT / "tests/Gluelet.Tests/Sql/Spark", seed=1, random_calls=0):
    folder = Path(folder)
    queries = random_queries(int(seed), int(random_calls)) or listed_queries()
    with start_spark() as spark:
        prepare(spark, folder / "rows.jsonl", int(seed))
        answers = [{"query": query, **spark.answer(query)} for query in queries]
    lines = [{"schema": SCHEMA, "isRandom": bool(random_calls)}, *answers]
    (folder / "answers.jsonl").write_text("".join(json.dumps(line, ensure_ascii=False) + "\n" for line in lines))


if __name__ == "__main__":
    record(*sys.argv[1:])
