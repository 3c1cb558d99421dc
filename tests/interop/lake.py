"""S3 and Glue on loopback, and the tables that Gluelet writes there."""
import contextlib
import io
import json
import logging
import tempfile
import threading
from pathlib import Path

import boto3
from botocore.config import Config
from moto.server import DomainDispatcherApplication, create_backend_app
from werkzeug.serving import make_server
from werkzeug.wrappers import Request, Response

from programs import GLUELET, json_lines, output_of

DATABASE = "interop"


class Emulator:
    """moto as a web application, with the gaps closed that Trino or simultaneous writers would fall into."""

    def __init__(self):
        self.moto = DomainDispatcherApplication(create_backend_app)
        self.one_at_a_time = threading.Lock()

    def __call__(self, environ, start_response):
        service, _, action = environ.get("HTTP_X_AMZ_TARGET", "").partition(".")
        # moto checks a write's condition and then writes. S3 does both in one step.
        with self.one_at_a_time:
            application = self.glue_read(action, environ) if service == "AWSGlue" and "Get" in action else self.moto
            return application(environ, start_response)

    def glue_read(self, action, environ):
        if action.startswith("GetColumnStatistics"):  # moto lacks these calls.
            return glue_response({"ColumnStatisticsList": [], "Errors": []})

        # moto understands few of Trino's partition filters. Trino applies them to the answer anyway.
        question = json.loads(Request(environ).get_data())
        question.pop("Expression", None)
        body = json.dumps(question).encode()
        environ.update({"wsgi.input": io.BytesIO(body), "CONTENT_LENGTH": str(len(body))})
        response = Response.from_app(self.moto, environ, buffered=True)
        if response.status_code != 200:
            return response

        # Trino needs two members that Glue always sends and moto leaves out.
        answer = json.loads(response.get_data())
        if action == "BatchGetPartition":
            answer.setdefault("UnprocessedKeys", [])
        entries = [answer.get("Table"), answer.get("Partition")]
        for entry in entries + answer.get("TableList", []) + answer.get("Partitions", []):
            if entry and "StorageDescriptor" in entry:
                entry["StorageDescriptor"].setdefault("NumberOfBuckets", 0)
        return glue_response(answer)


def glue_response(answer):
    return Response(json.dumps(answer), content_type="application/x-amz-json-1.1")


class Lake:
    """The buckets `raw` and `lake`, a Glue database, and a local folder to work in."""

    def __init__(self, endpoint, folder):
        self.endpoint = endpoint
        self.folder = folder
        session = boto3.Session("dummy", "dummy", region_name="us-east-1")
        self.s3 = session.client("s3", endpoint_url=endpoint, config=Config(proxies={}))
        self.glue = session.client("glue", endpoint_url=endpoint, config=Config(proxies={}))
        self.s3.create_bucket(Bucket="raw")
        self.s3.create_bucket(Bucket="lake")
        # moto keeps its data in this process, so a second lake finds the first one's.
        with contextlib.suppress(self.glue.exceptions.AlreadyExistsException):
            self.glue.create_database(DatabaseInput={"Name": DATABASE})

    def gluelet(self, *arguments):
        return output_of([GLUELET, *arguments], self.folder, AWS_ENDPOINT_URL=self.endpoint)


@contextlib.contextmanager
def start_lake():
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = make_server("127.0.0.1", 0, Emulator(), threaded=True)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        with tempfile.TemporaryDirectory(prefix="gluelet-lake-") as folder:
            yield Lake(f"http://127.0.0.1:{server.port}", Path(folder))
    finally:
        server.shutdown()
        server.server_close()


class Table:
    """A catalog table, and the job that fills it from a folder of the raw bucket."""

    def __init__(self, lake, name, format="parquet", partition_keys=(), hints=None, format_options=None):
        self.lake = lake
        self.name = name
        self.full_name = f"{DATABASE}.{name}"
        self.location = f"s3://lake/{name}/"
        self.uploads = 0
        self.job = lake.folder / f"{name}.json"
        source = {
            "connection_options": {"paths": [f"s3://raw/{name}/"]},
            "format_options": {"schemaHints": hints} if hints else {},
        }
        target = {
            "connection_options": {"path": self.location, "partitionKeys": list(partition_keys)},
            "format": format,
            "format_options": format_options or {},
            "database": DATABASE,
            "table_name": name,
        }
        self.job.write_text(json.dumps({"source": source, "target": target}))

    def upload(self, records):
        """Puts the records in a new source object, and returns its URI."""
        self.uploads += 1
        key = f"{self.name}/{self.uploads}.json"
        self.lake.s3.put_object(Bucket="raw", Key=key, Body=json_lines(records).encode())
        return f"s3://raw/{key}"

    def run_job(self):
        """Returns the number of rows that the run added."""
        return json.loads(self.lake.gluelet("run", self.job, "--json"))["rows"]

    def append(self, records):
        self.upload(records)
        self.run_job()

    def keys(self):
        """The keys of the objects in the table's folder."""
        listing = self.lake.s3.list_objects_v2(Bucket="lake", Prefix=f"{self.name}/")
        return [item["Key"] for item in listing.get("Contents", [])]
