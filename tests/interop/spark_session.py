"""A local Spark session. It lives in spark_worker.py, because PySpark is installed in another Python."""
import contextlib
import json
import socket
import tempfile
from decimal import Decimal
from pathlib import Path

from programs import PATIENCE_SECONDS, ROOT, end_of, running


class Spark:
    def __init__(self, worker, log):
        self.worker = worker
        self.log = log

    def answer(self, sql):
        """Returns the columns' "types" and the "rows" as JSON texts, or an "error"."""
        try:
            print(json.dumps(sql), file=self.worker, flush=True)
            return json.loads(self.worker.readline())
        except (OSError, ValueError) as error:
            raise RuntimeError(f"Spark does not answer. Its log ends:\n{end_of(self.log)}") from error

    def query(self, sql):
        """Returns the rows as Spark writes them in JSON. Every fraction is a Decimal, so that no digit is lost."""
        answer = self.answer(sql)
        if "error" in answer:
            raise AssertionError(f"{answer['error']}\nin {sql}")
        return [json.loads(row, parse_float=Decimal) for row in answer["rows"]]


@contextlib.contextmanager
def start_spark():
    ours, theirs = socket.socketpair()
    ours.settimeout(PATIENCE_SECONDS)
    command = [ROOT / "infra" / "engines-python", Path(__file__).with_name("spark_worker.py"), str(theirs.fileno())]
    with ours, theirs, ours.makefile("rw") as worker, tempfile.TemporaryDirectory(prefix="gluelet-spark-") as folder:
        log = Path(folder) / "spark.log"
        variables = {"SPARK_LOCAL_IP": "127.0.0.1", "SPARK_LOCAL_DIRS": folder, "TMPDIR": folder}
        with running(command, log, variables, pass_fds=[theirs.fileno()]):
            theirs.close()  # Otherwise the worker's death would go unnoticed.
            spark = Spark(worker, log)
            spark.query("SELECT 1")
            yield spark
