"""The peer for p-median questions: PySAL's spopt, solved by HiGHS.

    python p_median.py POINTS.tsp --round down --exactly P [--time-limit S]
    python p_median.py MATRIX.csv --sites DEMAND.csv --exactly P [--time-limit S]

`solver_seconds` in the output is the time inside HiGHS alone, which favours the peer.
"""

import argparse
import csv
import json

import highspy
import numpy as np
import pulp
from model import Array, proven
from spopt.locate import PMedian


def read_points(path: str) -> tuple[Array, Array]:
    """A TSPLIB file's distances, rounded down as the p-median literature does, and a demand of 1 for each."""
    with open(path, encoding="utf-8") as file:
        words = file.read().partition("NODE_COORD_SECTION")[2].partition("EOF")[0].split()
    points = np.array(words, dtype=float).reshape(-1, 3)[:, 1:]
    return np.floor(np.sqrt(((points[:, None] - points) ** 2).sum(axis=2))), np.ones(len(points))


def read_matrix(path: str, sites: str) -> tuple[Array, Array]:
    """Clients by candidates, and each client's demand."""
    with open(path, encoding="utf-8") as file:
        rows = list(csv.reader(file))[1:]
    with open(sites, encoding="utf-8") as file:
        demand = {row["site"]: float(row["demand"]) for row in csv.DictReader(file)}
    return np.array([row[1:] for row in rows], dtype=float), np.array([demand[row[0]] for row in rows])


def solve(distance: Array, demand: Array, count: int, seconds: float) -> dict[str, object]:
    median = PMedian.from_cost_matrix(distance, demand, count)
    # The model's own `solve` raises an error where the time runs out.
    median.problem.solve(pulp.HiGHS(msg=False, timeLimit=seconds, gapRel=0))
    highs = median.problem.solverModel
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        bound = max(highs.getInfo().mip_dual_bound, 0) * (1 - 1e-6)
        return {"status": "stopped", "solver_seconds": highs.getRunTime(), "lower_bound": bound}
    opened = [i for i, variable in enumerate(median.fac_vars) if variable.value() > 0.5]
    return proven(float(demand @ distance[:, opened].min(axis=1)), highs.getRunTime())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("costs")
    kind = parser.add_mutually_exclusive_group(required=True)
    kind.add_argument("--sites")
    kind.add_argument("--round", choices=["down"])
    parser.add_argument("--exactly", type=int, required=True)
    parser.add_argument("--time-limit", type=float, default=60)
    args = parser.parse_args()
    lengths, weights = read_matrix(args.costs, args.sites) if args.sites else read_points(args.costs)
    print(json.dumps(solve(lengths, weights, args.exactly, args.time_limit)))
