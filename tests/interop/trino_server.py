"""A Trino server of one node on loopback, which finds its tables in a lake's Glue."""
import contextlib
import json
import tempfile
import time
import urllib.request
from pathlib import Path

from lake import DATABASE
from programs import ENGINES, PATIENCE_SECONDS, end_of, free_ports, running

INSTALLATION = ENGINES / "opt" / "trino-server"


class QueryError(AssertionError):
    pass


class Trino:
    def __init__(self, url):
        self.url = url
        self.http = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def query(self, sql, catalog="hive"):
        """Returns the rows as lists. A struct is a list too; decimals, times and base64 of binary are text."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while True:
            try:
                return self.execute(sql, catalog)
            except QueryError as error:
                # A server that has just started has yet to learn that its own node can scan tables.
                if not str(error).startswith("NO_NODES_AVAILABLE") or time.monotonic() > deadline:
                    raise
                time.sleep(0.5)

    def execute(self, sql, catalog):
        headers = {
            "X-Trino-User": "interop",
            "X-Trino-Catalog": catalog,
            "X-Trino-Schema": DATABASE,
            "X-Trino-Time-Zone": "UTC",
        }
        rows = []
        url, body = f"{self.url}/v1/statement", sql.encode()
        while url:
            with self.http.open(urllib.request.Request(url, body, headers), timeout=PATIENCE_SECONDS) as response:
                page = json.load(response)
            if "error" in page:
                cause = page["error"].get("failureInfo", {}).get("cause", {}).get("message", "")
                raise QueryError(f"{page['error']['errorName']}: {page['error'].get('message')} {cause}\nin {sql}")
            rows += page.get("data", [])
            url, body = page.get("nextUri"), None
        return rows


def write_properties(path, properties):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(f"{name}={value}\n" for name, value in properties.items()))


def configure(home, port, endpoint):
    server = {
        "node.environment": "interop",
        "node.bind-ip": "127.0.0.1",
        "node.internal-address": "127.0.0.1",
        "discovery.uri": f"http://127.0.0.1:{port}",
        "http-server.http.port": port,
        "http-server.admin.enabled": "false",
        "http-server.log.enabled": "false",
        "web-ui.enabled": "false",
        "task.concurrency": 1,
        "task.max-writer-count": 1,
    }
    aws = {
        "fs.hadoop.enabled": "false",
        "fs.native-s3.enabled": "true",
        "s3.path-style-access": "true",
        "s3.endpoint": endpoint,
        "hive.metastore": "glue",
        "hive.metastore.glue.endpoint-url": endpoint,
        "hive.metastore.glue.partitions-segments": 1,  # moto would give every segment all the partitions.
    }
    for service in ("s3", "hive.metastore.glue"):
        aws[f"{service}.region"] = "us-east-1"
        aws[f"{service}.aws-access-key"] = aws[f"{service}.aws-secret-key"] = "dummy"
    hive = {
        "connector.name": "hive",
        "hive.recursive-directories": "true",  # Athena reads subfolders.
        "hive.orc.bloom-filters.enabled": "true",
        "hive.non-managed-table-writes-enabled": "true",
    }
    delta = {
        "connector.name": "delta_lake",
        "delta.enable-non-concurrent-writes": "true",
        "delta.vacuum.min-retention": "0s",
        "delta.metadata.cache-ttl": "0s",
        "delta.metadata.live-files.cache-ttl": "0s",
    }
    write_properties(home / "etc/config.properties", server)
    write_properties(home / "etc/catalog/hive.properties", aws | hive)
    write_properties(home / "etc/catalog/delta.properties", aws | delta)

    # Trino loads every plugin that it finds, which is slow.
    (home / "plugin").mkdir()
    for plugin in ("hive", "delta-lake"):
        (home / "plugin" / plugin).symlink_to(INSTALLATION / "plugin" / plugin)


@contextlib.contextmanager
def start_trino(lake):
    command = [
        ENGINES / "bin" / "java",
        "-Xmx1G",
        "-XX:+UseG1GC",
        "-XX:TieredStopAtLevel=1",  # The run is too short for the optimising compiler to pay.
        "-XX:+ExitOnOutOfMemoryError",
        "-Dconfig=etc/config.properties",
        "-classpath",
        INSTALLATION / "lib" / "*",
        "io.trino.server.TrinoServer",
    ]
    with tempfile.TemporaryDirectory(prefix="gluelet-trino-") as folder:
        log, [port] = Path(folder) / "trino.log", free_ports(1)
        configure(Path(folder), port, lake.endpoint)
        with running(command, log) as process:
            deadline = time.monotonic() + PATIENCE_SECONDS
            while b"SERVER STARTED" not in log.read_bytes():
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"Trino did not start. Its log ends:\n{end_of(log)}")
                time.sleep(0.25)
            yield Trino(f"http://127.0.0.1:{port}")
