"""Serves S3 and Glue on loopback with moto, with events/data/ as the raw bucket, until Ctrl-C."""
import argparse
import json
import logging
import signal
from pathlib import Path

import boto3
from moto.server import ThreadedMotoServer

INFRA = Path(__file__).resolve().parent
SAMPLES = INFRA.parent / "events" / "data"
REGION = "us-east-1"

parser = argparse.ArgumentParser(prog="infra/local-aws", description=__doc__)
parser.add_argument("--port", type=int, default=4566, help="0 picks a free one")
arguments = parser.parse_args()

logging.getLogger("werkzeug").setLevel(logging.ERROR)
server = ThreadedMotoServer("127.0.0.1", arguments.port, verbose=False)
server.start()
endpoint = "http://%s:%d" % server.get_host_and_port()

settings = json.loads((INFRA / "local-env.json").read_text())["Parameters"]
session = boto3.Session("test", "test", region_name=REGION)
s3 = session.client("s3", endpoint_url=endpoint)
for bucket in (settings["RAW_BUCKET"], settings["LAKE_BUCKET"]):
    s3.create_bucket(Bucket=bucket)
for file in sorted(path for path in SAMPLES.rglob("*") if path.is_file()):
    s3.put_object(Bucket=settings["RAW_BUCKET"], Key=file.relative_to(SAMPLES).as_posix(), Body=file.read_bytes())
session.client("glue", endpoint_url=endpoint).create_database(DatabaseInput={"Name": settings["GLUE_DATABASE"]})

settings.update(AWS_ENDPOINT_URL=endpoint, AWS_REGION=REGION, AWS_ACCESS_KEY_ID="test", AWS_SECRET_ACCESS_KEY="test")
print("S3 and Glue are running. In another shell:")
print("export", *(f"{name}={value}" for name, value in settings.items()), flush=True)
try:
    signal.pause()
except KeyboardInterrupt:
    server.stop()
