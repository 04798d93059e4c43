"""Place a catalogue on a Spark cluster by piping its partitions through `replan batch`, or packing them.

spark-submit replan_spark.py BINARY NETWORK OBJECTS OUTPUT [-- FLAGS OF replan batch OR replan pack]

With --space or --max-moved among the flags, the objects share those limits.
"""

import argparse
import contextlib
import csv
import json
import math
import re
import subprocess
import sys
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from decimal import Decimal, getcontext
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Any

from pyspark import SparkContext, SparkFiles, StorageLevel  # type: ignore[import-not-found, unused-ignore]

# A bad object's result ends with its line number, which replan counts within the partition.
LINE_NUMBER = re.compile(r'(?<=,"line":)\d+(?=}$)')
# Where a message names an object.
PLACE = re.compile(r"(?<=standard input, line )\d+")
BLANK = " \t\f\x1a\ufeff"

# The objects that set the common prices, and those of a partition that is packed: enough to divide evenly,
# and no more than an executor holds.
SAMPLE = 100_000
FEWEST, MOST = 20_000, 500_000
# Sums of sizes are exact.
getcontext().prec = 60

Line = tuple[str, int]
"""A line of the catalogue, and its index."""
Amounts = dict[str | None, Decimal]
"""A size for each site, and under `None` the size that is moved."""


def feed(lines: Iterable[Line], pipe: IO[str], start: list[int]) -> int:
    """Write the lines, note the index of the first in `start`, and count the objects."""
    objects = 0
    # If replan stops reading, the count falls short or its exit status says why.
    with contextlib.suppress(BrokenPipeError), pipe:
        for line, index in lines:
            if not start:
                start.append(index)
            objects += bool(line.strip(BLANK))
            pipe.write(line + "\n")
    return objects


def place(binary: str, network: str, flags: list[str], lines: Iterable[Line]) -> Iterator[str]:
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


@dataclass
class Outcome:
    """How replan ended on some lines."""

    status: int
    message: str
    summary: dict[str, Any]

    def amounts(self, of_site: str, of_moved: str) -> Amounts:
        """Those fields of the summary's sites and of what is moved, where they have a value."""
        found = {site: fields.get(of_site) for site, fields in self.summary["sites"].items()}
        found[None] = self.summary.get("moved", {}).get(of_moved)
        return {key: Decimal(value) for key, value in found.items() if value is not None}


class Failure(Exception):
    """Ends the job with an exit status and a message."""


@dataclass
class Replan:
    """The binary and the network as an executor has them, with the flags that every run gets."""

    binary: str
    network: str
    flags: list[str]

    def run(self, command: list[str], files: dict[str, Any], lines: Iterable[Line]) -> Iterator[Outcome | Line]:
        """Run it in a folder that has `files`. Yield the outcome, and then each result with its line's index."""
        binary, network = (Path(SparkFiles.get(name)).resolve() for name in (self.binary, self.network))
        with tempfile.TemporaryDirectory(dir=".") as name:
            folder, indices = Path(name), []
            for file, content in files.items():
                with open(folder / file, "w", encoding="utf-8", newline="") as out:
                    out.write(content) if isinstance(content, str) else csv.writer(out).writerows(content)
            with open(folder / "objects", "w+", encoding="utf-8", newline="") as objects:
                for line, index in lines:
                    objects.write(line + "\n")
                    indices.append(index)
                objects.seek(0)
                outputs = ["--output", "results", "--summary", "summary"]
                arguments = [str(binary), command[0], str(network), "-", *command[1:], *outputs, *self.flags]
                ran = subprocess.run(
                    arguments, check=False, stdin=objects, capture_output=True, cwd=folder, encoding="utf-8"
                )
            if ran.returncode not in (0, 1, 2, 3):
                raise RuntimeError(f"replan ended with status {ran.returncode}: {ran.stderr}")
            if ran.returncode:
                message = PLACE.sub(lambda number: str(indices[int(number[0]) - 1] + 1), ran.stderr.strip())
                yield Outcome(ran.returncode, message.replace("standard input, line", "line"), {})
                return
            yield Outcome(0, "", json.loads((folder / "summary").read_text("utf-8"), parse_float=Decimal))
            with open(folder / "results", encoding="utf-8") as results:
                yield from zip((result.rstrip("\n") for result in results), indices, strict=True)

    def pack(self, gap: list[str], limits: Amounts, lines: Iterable[Line]) -> Iterator[Outcome | Line]:
        """Pack the lines within `limits`."""
        rows = [[site, f"{space:f}"] for site, space in limits.items() if site is not None]
        command = ["pack", *gap] + ["--sites", "space.csv", "--space", "replan_share"] * bool(rows)
        command += ["--max-moved", f"{limits[None]:f}"] if None in limits else []
        return self.run(command, {"space.csv": [["site", "replan_share"], *rows]}, lines)

    def use(self, prices: str, lines: Iterable[Line]) -> Iterator[Outcome]:
        """Place each object alone at `prices`. The summary gains the size that this moves."""
        sizes: dict[int, Decimal] = {}

        def noting() -> Iterator[Line]:
            for line in lines:
                sizes[line[1]] = size_of(line[0])
                yield line

        ran = self.run(["batch", "--prices", "prices.json"], {"prices.json": prices}, noting())
        outcome = next(ran)
        assert not isinstance(outcome, tuple)
        results = ((json.loads(it[0]), it[1]) for it in ran if isinstance(it, tuple))
        moved = sum(sizes[index] * len(result.get("add", result["replicas"])) for result, index in results)
        outcome.summary.update(moved={"size": moved}, size=sum(sizes.values()))
        yield outcome


def size_of(line: str) -> Decimal:
    """An object's size, which only divides the limits. What is wrong with a bad one, replan will say."""
    try:
        size = Decimal(json.loads(line.strip(BLANK), parse_float=Decimal)["size"])
        return size if size.is_finite() and size >= 0 else Decimal(1)
    except (ValueError, TypeError, KeyError, ArithmeticError):
        return Decimal(1)


def scatter(index: int) -> int:
    """A number for a line that follows no order of the catalogue, so that all partitions are alike."""
    return zlib.crc32(str(index).encode()) * 2654435761 % 2**32


def outcomes(results: Any) -> list[Outcome]:
    """The outcome of each partition. A bad flag or object fails the job."""
    found: list[Outcome] = results.filter(lambda it: not isinstance(it, tuple)).collect()
    for outcome in found:
        if outcome.status == 2:
            raise Failure(2, outcome.message)
    return found


def divide(limits: Amounts, used: list[Outcome]) -> list[Amounts]:
    """Give each partition a share of each limit in proportion to its use, and of what is spare to its size."""
    shares: list[Amounts] = [{} for _ in used]
    sizes, uses = [Decimal(it.summary["size"]) for it in used], [it.amounts("size", "size") for it in used]
    # Sizes are multiples of this, so a finer share would be wasted.
    step = Decimal(1).scaleb(min(0, *(int(use.as_tuple().exponent) for it in uses for use in it.values())))
    for key, limit in limits.items():
        spare = max(limit - sum(use[key] for use in uses), Decimal(0))
        weights = [use[key] + spare * size / (sum(sizes) or 1) for use, size in zip(uses, sizes, strict=True)]
        given, before, total = Decimal(0), Decimal(0), sum(weights) or 1
        for share, weight in zip(shares, weights, strict=True):
            before += weight
            share[key] = (limit if share is shares[-1] else limit * before / total // step * step) - given
            given += share[key]
    return shares


def pack(spark: Any, replan: Replan, lines: Any, args: argparse.Namespace) -> dict[str, Any]:
    """Find common prices on a sample, and let each partition pack the share that it uses at those prices."""
    parser = argparse.ArgumentParser(allow_abbrev=False)
    for flag in ("--space", "--max-moved", "--gap"):
        parser.add_argument(flag, action="append", default=[])
    own, replan.flags = parser.parse_known_args(replan.flags)
    gap = [f"--gap={it}" for it in own.gap]
    shared = [f"--space={it}" for it in own.space] + [f"--max-moved={it}" for it in own.max_moved]
    # Without objects, replan only says what the limits are.
    [empty] = outcomes(spark.parallelize([], 1).mapPartitions(partial(replan.run, ["pack", *gap, *shared], {})))
    limits = empty.amounts("space", "limit")

    lines = lines.filter(lambda line: line[0].strip(BLANK)).persist(StorageLevel.MEMORY_AND_DISK)
    count, total = lines.count(), lines.map(lambda line: size_of(line[0])).sum()
    sample = lines.filter(lambda line: scatter(line[1]) * count < args.sample * 2**32)
    part = sample.map(lambda line: size_of(line[0])).sum() / total if total else Decimal(1)
    scaled = {key: Decimal(f"{limit * part:.12g}") if part < 1 else limit for key, limit in limits.items()}
    [sampled] = outcomes(gathered(sample, 1).mapPartitions(partial(replan.pack, gap, scaled)))
    if sampled.status == 1 and count <= args.sample:
        raise Failure(1, sampled.message)
    # A sample need not fit where the whole does. Space then has no price, and is divided by use alone.
    prices = (empty if sampled.status else sampled).amounts("price", "price")
    fields = {key: {"price": float(price)} for key, price in prices.items()}
    priced = json.dumps({"moved": fields.pop(None, None), "sites": fields})

    partitions = args.partitions or max(math.ceil(count / MOST), min(spark.defaultParallelism, count // FEWEST), 1)
    scattered = gathered(lines, partitions).persist(StorageLevel.MEMORY_AND_DISK)
    used = outcomes(scattered.mapPartitions(partial(replan.use, priced)))
    for outcome in used:
        if outcome.status:
            raise Failure(outcome.status, outcome.message)
    shares = divide(limits, used)
    results = scattered.mapPartitionsWithIndex(lambda at, lines: replan.pack(gap, shares[at], lines))
    packed = outcomes(results.persist(StorageLevel.MEMORY_AND_DISK))
    for outcome in packed:
        if outcome.status:
            raise Failure(3, f"a partition did not fit its share, so try fewer --partitions: {outcome.message}")

    sizes = {key: sum(it.amounts("size", "size").get(key, Decimal(0)) for it in packed) for key in limits}
    if any(sizes[key] > limit for key, limit in limits.items()):
        raise Failure(70, "internal error: the partitions together do not fit")
    placed = results.filter(lambda it: isinstance(it, tuple)).sortBy(lambda it: it[1])
    # That a partition is optimal within its share says nothing of the whole.
    placed.map(lambda it: it[0].replace(',"status":"optimal"', ',"status":"feasible"', 1)).saveAsTextFile(args.output)

    cost = sum(it.summary["cost"]["total"] for it in packed)
    refund = sum(prices[key] * limit for key, limit in limits.items())
    bound = min(cost, max(0, sum(it.summary["lower_bound"] for it in used) - refund))
    uses = {key: {"size": sizes[key], "limit": limit, "price": prices[key]} for key, limit in limits.items()}
    totals = {"objects": count, "cost": cost, "lower_bound": bound, "gap": (cost - bound) / (cost or 1)}
    return {**totals, "moved": uses.pop(None, None), "sites": uses}


def gathered(lines: Any, partitions: int) -> Any:
    """The lines scattered over so many partitions, in their order within each."""
    keyed = lines.map(lambda line: (line[1], line[0]))
    spread = keyed.repartitionAndSortWithinPartitions(partitions, lambda index: scatter(index) >> 8)
    return spread.map(lambda pair: (pair[1], pair[0]))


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
        help="the fewest partitions (default: four for each core); in packing, their number",
    )
    parser.add_argument("--sample", type=int, default=SAMPLE, help="in packing, the objects that set the prices")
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
        binary, network = PurePosixPath(args.binary).name, PurePosixPath(args.network).name
        lines = spark.textFile(args.objects, args.partitions or 4 * spark.defaultParallelism).zipWithIndex()
        if any(flag.split("=")[0] in ("--space", "--max-moved") for flag in flags):
            try:
                totals = pack(spark, Replan(binary, network, flags), lines, args)
            except Failure as failure:
                print(failure.args[1], file=sys.stderr)
                return int(failure.args[0])
            print(json.dumps(totals, default=float))
            return 0
        lines.mapPartitions(partial(place, binary, network, flags)).saveAsTextFile(args.output)
        statuses = spark.textFile(args.output).map(lambda line: json.loads(line)["status"]).countByValue()

    print(json.dumps(statuses, sort_keys=True))
    # A cluster runs a failed application again, which would place no more objects than this run did.
    if not args.strict:
        return 0
    worst_first = (("error", 2), ("unknown", 3), ("infeasible", 1))
    return next((code for status, code in worst_first if status in statuses), 0)


if __name__ == "__main__":
    sys.exit(main())
