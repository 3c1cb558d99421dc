"""Runs in the engines' Python. For each line of SQL on its socket, it answers with a line of JSON."""
import json
import socket
import sys

from pyspark.sql import SparkSession

spark = (
    SparkSession.builder.master("local[1]")
    .config("spark.driver.host", "127.0.0.1")
    .config("spark.driver.bindAddress", "127.0.0.1")
    .config("spark.driver.memory", "512m")
    .config("spark.driver.extraJavaOptions", "-XX:+UseSerialGC -XX:TieredStopAtLevel=1")
    .config("spark.ui.enabled", "false")
    .config("spark.sql.session.timeZone", "UTC")
    .config("spark.sql.shuffle.partitions", "1")
    .getOrCreate()
)

tests = socket.socket(fileno=int(sys.argv[1]))
for line in tests.makefile(encoding="utf-8"):
    try:
        # Java writes the JSON, so no value passes through Python's dates and floats on this side.
        frame = spark.sql(json.loads(line))
        rows = frame.selectExpr("to_json(struct(*), map('ignoreNullFields', 'false'))").collect()
        answer = {"types": [field.dataType.simpleString() for field in frame.schema], "rows": [row[0] for row in rows]}
    except Exception as error:
        answer = {"error": str(error)[:3000]}
    tests.sendall(json.dumps(answer).encode() + b"\n")
