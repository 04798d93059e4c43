"""Place a catalogue on a Spark cluster by piping its partitions through `replan batch`.

spark-submit replan_spark.py BINARY NETWORK OBJECTS OUTPUT [-- FLAGS OF replan batch]
"""

import argparse
import contextlib
import json
import re
import subprocess
import sys
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import PurePosixPath
from typing import IO

from pyspark import SparkContext, SparkFiles  # type: ignore[import-not-found, unused-ignore]

# A bad object's result ends with its line number, which replan counts within the partition.
LINE_NUMBER = re.compile(r'(?<=,"line":)\d+(?=}$)')


def feed(lines: Iterable[tuple[str, int]], pipe: IO[str], start: list[int]) -> int:
    """Write the lines, note the index of the first in `start`, and count the objects."""
    objects = 0
    # If replan stops reading, the count falls short or its exit status says why.
    with contextlib.suppress(BrokenPipeError), pipe:
        for line, index in lines:
            if not start:
                start.append(index)
            objects += bool(line.strip(" \t\f\x1a\ufeff"))
            pipe.write(line + "\n")
    return objects


def place(binary: str, network: str, flags: list[str], lines: Iterable[tuple[str, int]]) -> Iterator[str]:
    """Yield one result for each object of a partition, or fail the task."""
    command = [SparkFiles.get(binary), "batch", SparkFiles.get(network), "-", *flags]
    pipe = subprocess.PIPE
    start: list[int] = []
    results = 0
    with (
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, encoding="utf-8") as replan,
        ThreadPoolExecutor(2) as threads,
    ):
        assert replan.stdin and replan.stdout and replan.stderr
        objects = threads.submit(feed, lines, replan.stdin, start)
        messages = threads.submit(replan.stderr.read)
        try:
            for result in replan.stdout:
                results += 1
                yield LINE_NUMBER.sub(lambda number: str(int(number[0]) + start[0]), result.rstrip("\n"))
        except BaseException:
            replan.kill()
            raise
        # Statuses 1 to 3 may only mean that some object has no placement, which its result says.
        status = replan.wait()
        if results != objects.result() or status not in ((0, 1, 2, 3) if results else (0,)):
            raise RuntimeError(f"replan ended with status {status} after {results} results: {messages.result()}")


def main() -> int:
    """Run the job, and return its exit status."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary", help="a replan binary that runs on the executors")
    parser.add_argument("network", help="a file written by `replan prepare`")
    parser.add_argument("objects", help="JSON Lines, at any path that Spark reads")
    parser.add_argument("output", help="a new folder for the results")
    parser.add_argument(
        "--partitions",
        type=int,
        help="the fewest partitions (default: four for each core)",
    )
    parser.add_argument(
        "--strict",
        action="store_true",
        help="exit as `replan batch` would if an object has no placement",
    )
    split = sys.argv.index("--") if "--" in sys.argv else len(sys.argv)
    args = parser.parse_args(sys.argv[1:split])
    flags = ["--json", "--quiet", "--objects-format", "jsonl", *sys.argv[split + 1 :]]

    # No configuration is given here, since it would override that of spark-submit, the name included.
    with SparkContext() as spark:
        if not any(flag.startswith("--threads") for flag in flags):
            flags += ["--threads", str(spark.getConf().get("spark.task.cpus", "1"))]
        spark.addFile(args.binary)
        spark.addFile(args.network)
        job = partial(
            place,
            PurePosixPath(args.binary).name,
            PurePosixPath(args.network).name,
            flags,
        )
        lines = spark.textFile(args.objects, args.partitions or 4 * spark.defaultParallelism)
        lines.zipWithIndex().mapPartitions(job).saveAsTextFile(args.output)
        statuses = spark.textFile(args.output).map(lambda line: json.loads(line)["status"]).countByValue()

    print(json.dumps(statuses, sort_keys=True))
    # A cluster runs a failed application again, which would place no more objects than this run did.
    if not args.strict:
        return 0
    worst_first = (("error", 2), ("unknown", 3), ("infeasible", 1))
    return next((code for status, code in worst_first if status in statuses), 0)


if __name__ == "__main__":
    sys.exit(main())
