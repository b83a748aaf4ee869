"""Has a Spark executor read and write gzip on the libz in the given folder."""

import gzip
import os
import sys
from pathlib import Path

from pyspark.sql import SparkSession


def libraries_of_executor(_: int) -> set[str]:
    """The libz of the executor's JVM, which is an ancestor of this Python worker."""
    process = Path("/proc/self")
    while process.joinpath("comm").read_text().strip() != "java":
        process = Path("/proc", process.joinpath("stat").read_text().rpartition(")")[2].split()[1])
    return {line.split()[-1] for line in process.joinpath("maps").read_text().splitlines() if "/libz.so" in line}


def main() -> None:
    folder = sys.argv[1]
    os.environ["PYSPARK_PYTHON"] = sys.executable
    lines = [f"{number},{number * number}" for number in range(500_000)]
    Path("input.gz").write_bytes(gzip.compress("\n".join(lines).encode()))

    # Unlike `local`, this master starts the executor as a process of its own, as a cluster does.
    spark = (
        SparkSession.builder.master("local-cluster[1,1,1024]")
        .config("spark.ui.enabled", "false")
        .config("spark.executor.extraLibraryPath", folder)
        .getOrCreate()
    )
    spark.read.text(os.path.abspath("input.gz")).write.text(os.path.abspath("output"), compression="gzip")
    libraries = spark.sparkContext.range(1, numSlices=1).flatMap(libraries_of_executor).collect()
    spark.stop()

    written = b"".join(gzip.decompress(part.read_bytes()) for part in sorted(Path("output").glob("part-*.gz")))
    assert written.decode().splitlines() == lines
    assert libraries == [f"{folder}/libz.so.1"], libraries
    print(f"{len(lines)} lines went through {libraries[0]}")


if __name__ == "__main__":
    main()
