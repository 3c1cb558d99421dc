"""Writers race on a real S3 server that is not AWS's."""
import contextlib
import json
import tempfile
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import boto3
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError

from programs import ENGINES, GLUELET, PATIENCE_SECONDS, ROOT, end_of, free_ports, json_lines, output_of, running

WRITERS = 6
OBJECTS = 12
ROWS = 5

READER = """
import json, sys
from deltalake import DeltaTable, QueryBuilder
result = QueryBuilder().register("t", DeltaTable(sys.argv[1])).execute("SELECT id FROM t ORDER BY id").read_all()
print(json.dumps(result.column(0).to_pylist()))
"""


@contextlib.contextmanager
def start_seaweedfs(folder):
    """Yields the endpoint, once it takes objects."""
    keys = {"accessKey": "dummy", "secretKey": "dummy"}
    identity = {"name": "tests", "credentials": [keys], "actions": ["Admin", "Read", "Write", "List"]}
    (folder / "s3.json").write_text(json.dumps({"identities": [identity]}))
    names = [f"{part}.port{kind}" for part in ("master", "volume", "filer", "s3") for kind in ("", ".grpc")]
    ports = dict(zip(names, free_ports(len(names))))
    command = [
        ENGINES / "bin" / "weed",
        "server",
        "-s3",
        "-ip=127.0.0.1",
        "-ip.bind=127.0.0.1",
        "-master.telemetry=false",
        "-master.volumeSizeLimitMB=64",
        "-volume.max=50",
        "-volume.minFreeSpace=0",
        "-s3.port.iceberg=0",
        f"-s3.config={folder}/s3.json",
        f"-s3.localSocket={folder}/s3.sock",
        f"-filer.localSocket={folder}/filer.sock",
        f"-dir={folder}",
        *(f"-{name}={port}" for name, port in ports.items()),
    ]
    endpoint, log = f"http://127.0.0.1:{ports['s3.port']}", folder / "weed.log"
    with running(command, log) as process:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not takes_objects(connect(endpoint)):
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"SeaweedFS did not start. Its log ends:\n{end_of(log)}")
            time.sleep(0.5)
        yield endpoint


def connect(endpoint):
    config = Config(proxies={}, retries={"max_attempts": 0})
    return boto3.Session("dummy", "dummy", region_name="us-east-1").client("s3", endpoint_url=endpoint, config=config)


def takes_objects(client):
    try:
        if not client.list_buckets()["Buckets"]:
            client.create_bucket(Bucket="data")
        client.put_object(Bucket="data", Key="ready", Body=b"yes")
        return True
    except (BotoCoreError, ClientError):
        return False


def setUpModule():
    global folder, endpoint, s3
    folder = Path(unittest.enterModuleContext(tempfile.TemporaryDirectory(prefix="gluelet-weed-")))
    endpoint = unittest.enterModuleContext(start_seaweedfs(folder))
    s3 = connect(endpoint)
    for number in range(OBJECTS):
        records = [{"id": number * ROWS + row, "day": f"d{row % 2}"} for row in range(ROWS)]
        s3.put_object(Bucket="data", Key=f"raw/{number:02}.json", Body=json_lines(records).encode())


def race(format):
    """Every writer runs the same job over the same objects, and commits each on its own."""
    job = folder / f"{format}.json"
    source = {"connection_options": {"path": "s3://data/raw/", "groupFiles": "none"}}
    target = {"connection_options": {"path": f"s3://data/lake/{format}/", "partitionKeys": ["day"]}, "format": format}
    job.write_text(json.dumps({"source": source, "target": target}))

    def run(_):
        return json.loads(output_of([GLUELET, "run", job, "--json"], folder, AWS_ENDPOINT_URL=endpoint))["rows"]

    with ThreadPoolExecutor(WRITERS) as writers:
        list(writers.map(run, range(WRITERS)))
    return run(None)


class RacingWriters(unittest.TestCase):
    def test_parquet(self):
        self.assertEqual(race("parquet"), 0)

        # PyArrow, which comes with Spark, reads a copy.
        copy = folder / "copy"
        for item in s3.list_objects_v2(Bucket="data", Prefix="lake/parquet/day=")["Contents"]:
            file = copy / item["Key"]
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(s3.get_object(Bucket="data", Key=item["Key"])["Body"].read())
        read = "import json, sys, pyarrow.parquet as p; print(json.dumps(p.read_table(sys.argv[1])['id'].to_pylist()))"
        ids = json.loads(output_of([ENGINES / "bin" / "python", "-c", read, copy / "lake/parquet"], folder))
        self.assertEqual(sorted(ids), list(range(OBJECTS * ROWS)))

    def test_delta(self):
        self.assertEqual(race("delta"), 0)

        command = [ROOT / "infra" / "delta-python", "-c", READER, "s3://data/lake/delta/"]
        ids = json.loads(output_of(command, folder, AWS_ENDPOINT_URL=endpoint, AWS_ALLOW_HTTP="true"))
        self.assertEqual(ids, list(range(OBJECTS * ROWS)))
