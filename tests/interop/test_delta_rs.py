"""delta-rs reads Gluelet's Delta tables from S3."""
import json
import unittest
from concurrent.futures import ThreadPoolExecutor

from lake import Table, start_lake
from programs import ROOT, output_of

READER = """
import json, sys
from deltalake import DeltaTable, QueryBuilder
result = QueryBuilder().register("t", DeltaTable(sys.argv[1])).execute(sys.argv[2]).read_all()
print(json.dumps(list(zip(*(column.to_pylist() for column in result.columns)))))
"""


def setUpModule():
    global lake
    lake = unittest.enterModuleContext(start_lake())


def query(table, sql):
    """Returns the rows as lists. The SQL calls the table `t`."""
    command = [ROOT / "infra" / "delta-python", "-c", READER, table.location, sql]
    return json.loads(output_of(command, lake.folder, AWS_ENDPOINT_URL=lake.endpoint, AWS_ALLOW_HTTP="true"))


class DeltaRsReads(unittest.TestCase):
    def test_after_simultaneous_writers(self):
        """Four processes race to create the table, and each brings a column of its own."""
        table = Table(lake, "simultaneous", "delta")
        sources = [table.upload([{"id": id, f"from_{id}": id * 10}]) for id in range(4)]

        def append(source):
            lake.gluelet("convert", source, table.location, "--to", "delta", "--mode", "append")

        with ThreadPoolExecutor(len(sources)) as writers:
            # Each source is given twice, and must land once.
            list(writers.map(append, sources + sources))
        self.assertEqual(
            query(table, "SELECT id, from_0, from_1, from_2, from_3 FROM t ORDER BY id"),
            [
                [0, 0, None, None, None],
                [1, None, 10, None, None],
                [2, None, None, 20, None],
                [3, None, None, None, 30],
            ],
        )

    def test_from_a_checkpoint(self):
        table = Table(lake, "checkpointed", "delta", partition_keys=["shop"])
        rows = [[id, "high street" if id % 3 else None] for id in range(12)]
        for id, shop in rows:
            table.append([{"id": id, "shop": shop}])

        # With the earlier entries gone, only the checkpoint can tell of their files.
        log = [key for key in table.keys() if "/_delta_log/0" in key]
        [checkpoint] = [key for key in log if key.endswith(".checkpoint.parquet")]
        earlier = [key for key in log if key < checkpoint]
        self.assertGreaterEqual(len(earlier), 9)
        for key in earlier:
            lake.s3.delete_object(Bucket="lake", Key=key)

        self.assertEqual(query(table, "SELECT id, shop FROM t ORDER BY id"), rows)
        self.assertEqual(query(table, "SELECT id FROM t WHERE shop IS NULL AND id > 3 ORDER BY id"), [[6], [9]])
