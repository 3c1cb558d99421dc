"""peers.py polars|spark SOURCE TARGET [FROM TO] converts JSON Lines to Parquet by day, and prints its seconds.

The engine's start is left out. Spark may be given other formats, and then runs once to warm up.
"""
import os
import sys
import time


def polars_job(source, target):
    import polars

    partitions = polars.PartitionBy(target, key="day", include_key=False)
    return lambda: polars.scan_ndjson(source, infer_schema_length=20_000).sink_parquet(
        partitions, compression="snappy", mkdir=True, maintain_order=False)


def spark_job(source, target, reads="json", writes="parquet"):
    os.environ["SPARK_LOCAL_IP"] = "127.0.0.1"
    from pyspark.sql import SparkSession

    spark = (
        SparkSession.builder.master("local[*]")
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.driver.bindAddress", "127.0.0.1")
        .config("spark.driver.memory", "2g")
        .config("spark.ui.enabled", "false")
        .config("spark.ui.showConsoleProgress", "false")
        .getOrCreate()
    )
    spark.range(10).count()

    def job():
        rows = spark.read.format(reads).load(source)
        rows.write.mode("overwrite").partitionBy("day").format(writes).save(target, compression="snappy")

    if reads != "json":
        job()
    return job


engine, *paths = sys.argv[1:]
job = {"polars": polars_job, "spark": spark_job}[engine](*paths)
start = time.perf_counter()
job()
print(time.perf_counter() - start)
