"""The peer: the same problem as a mixed-integer program, solved by HiGHS.

    python milp.py INSTANCE.json [--min K] [--max K] [--model cuts|flow] [--time-limit S]

`flow` is the compact model a practitioner writes first (single-commodity flow).
`cuts` is the expert's: an arborescence with per-client connectivity cuts, separated by max-flow.
`solver_seconds` in the output is the time inside HiGHS alone, which favours the peer.
"""

# mypy: disable-error-code="import-not-found, import-untyped, no-untyped-call"

import argparse
import json
import time
from collections.abc import Iterable

import highspy
import numpy as np
from model import Array, Instance, cost, load, proven
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

INF = highspy.kHighsInf
SCALE = 10**6  # max-flow wants integer capacities


class Program:
    """serve[v, i]: replica i serves v, so serve[i, i] opens i.  arc[i, j]: i forwards writes to j."""

    def __init__(self, instance: Instance, least: int, most: int, seconds: float) -> None:
        n = self.n = len(instance.names)
        self.instance, self.is_integral = instance, False
        self.budget, self.spent = seconds, 0.0
        self.serve = np.arange(n * n).reshape(n, n)
        self.arc = self.serve + n * n
        self.open = self.serve.diagonal()
        self.has_tree = instance.total_writes > 0
        self.root = self.serve[instance.demand.argmax()]  # the tree starts at the busiest client's replica
        self.highs = highspy.Highs()
        for option, value in [("output_flag", False), ("mip_rel_gap", 0.0), ("mip_abs_gap", 0.5)]:
            self.highs.setOptionValue(option, value)

        self.columns(instance.demand[:, None] * instance.distance + np.diag(instance.storage), np.ones((n, n)))
        self.row(least, most, self.open, [])
        for v in range(n):
            self.row(1, 1, self.serve[v], [])
            for i in range(n):
                if i != v:
                    self.row(-INF, 0, [self.serve[v, i]], [self.open[i]])
        if self.has_tree:
            self.columns(instance.total_writes * instance.distance, 1 - np.eye(n))
            for j in range(n):
                self.row(0, 0, [*self.arc[:, j], self.root[j]], [self.open[j]])
                for i in range(n):
                    if i != j:
                        self.row(-INF, 0, [self.arc[i, j], self.arc[j, i]], [self.open[j]])

    def columns(self, prices: Array, upper: Array) -> None:
        first, count = self.highs.getNumCol(), prices.size
        self.highs.addVars(count, np.zeros(count), upper.ravel().astype(float))
        self.highs.changeColsCost(count, np.arange(first, first + count, dtype=np.int32), prices.ravel())

    def row(self, low: float, high: float, plus: Iterable[int], minus: Iterable[int], weight: float = 1.0) -> None:
        """low <= sum(plus) - weight * sum(minus) <= high"""
        terms: dict[int, float] = {}
        for sign, columns in ((1.0, plus), (-weight, minus)):
            for column in columns:
                terms[column] = terms.get(column, 0.0) + sign
        terms = {column: value for column, value in terms.items() if value}
        self.highs.addRow(low, high, len(terms), np.fromiter(terms, np.int32), np.fromiter(terms.values(), float))

    def add_flow(self, most: int) -> None:
        n = self.n
        flow = self.arc + n * n
        self.columns(np.zeros((n, n)), most * (1 - np.eye(n)))
        for j in range(n):
            columns = np.array([*flow[:, j], *flow[j], self.root[j], self.open[j]])
            values = np.array([1.0] * n + [-1.0] * n + [most, -1.0])
            merged = csr_matrix((values, (np.zeros(len(columns), int), columns)))
            merged.eliminate_zeros()
            self.highs.addRow(0, INF, merged.nnz, merged.indices.astype(np.int32), merged.data)
            for i in range(n):
                if i != j:
                    self.row(-INF, 0, [flow[i, j]], [self.arc[i, j]], most - 1)

    def require_integers(self) -> None:
        self.is_integral = True
        columns = np.concatenate([self.open, self.root, self.arc.ravel()] if self.has_tree else [self.open])
        columns = np.unique(columns).astype(np.int32)
        self.highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), dtype=np.uint8))

    def run(self) -> Array | None:
        """The optimal values, or None when the time is up."""
        if self.spent >= self.budget:
            return None
        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + self.budget - self.spent)
        start = time.perf_counter()
        self.highs.run()
        self.spent += time.perf_counter() - start
        solved = self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return np.array(self.highs.getSolution().col_value) if solved else None

    def separate(self, values: Array) -> int:
        """Add a violated cut for each client that cannot draw one unit from the root."""
        n, added = self.n, 0
        source, sink = n, n + 1
        capacity = np.zeros((n + 2, n + 2), dtype=np.int32)
        capacity[:n, :n] = np.round(values[self.arc] * SCALE)
        capacity[source, :n] = np.round(values[self.root] * SCALE)
        for v in range(n if self.has_tree else 0):
            capacity[:n, sink] = np.round(values[self.serve[v]] * SCALE)
            result = maximum_flow(csr_matrix(capacity), source, sink)
            if result.flow_value > SCALE * (1 - 1e-4):
                continue
            residual = csr_matrix((capacity - result.flow.toarray() > 0).T)
            inside = [i for i in breadth_first_order(residual, sink, return_predecessors=False) if i < n]
            self.row(-INF, 0, [*self.arc[np.ix_(inside, inside)].ravel(), *self.serve[v, inside]], self.open[inside])
            added += 1
        return added

    def run_with_cuts(self) -> Array | None:
        while (values := self.run()) is not None and self.has_tree and self.separate(values):
            pass
        return values


def solve(instance: Instance, least: int, most: int, model: str, seconds: float) -> dict[str, object]:
    program = Program(instance, least, most, seconds)
    bound = 0.0
    if model == "flow":
        if program.has_tree:
            program.add_flow(most)
        program.require_integers()
        values = program.run()
    else:
        values = program.run_with_cuts()
        if values is not None:
            bound = program.highs.getObjectiveValue()
            if np.abs(values - values.round()).max() > 1e-6:
                program.require_integers()
                values = program.run_with_cuts()
    if values is None:
        return {"status": "stopped", "solver_seconds": program.spent, **unproven(program, bound)}
    total = cost(instance, [int(i) for i in np.flatnonzero(values[program.open] > 0.5)])
    claimed = program.highs.getObjectiveValue()
    if abs(total - claimed) > 0.5 + 1e-7 * claimed:
        raise RuntimeError(f"the program's value {claimed} is not the cost {total} of its replicas")
    return proven(total, program.spent)


def unproven(program: Program, bound: float) -> dict[str, object]:
    """The bound of a search that ran out of time, less HiGHS's tolerance, and its placement if it has one."""
    info = program.highs.getInfo()
    if not program.is_integral:
        return {"lower_bound": bound * (1 - 1e-6)}
    result: dict[str, object] = {"lower_bound": max(bound, info.mip_dual_bound) * (1 - 1e-6)}
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        opened = np.array(program.highs.getSolution().col_value)[program.open]
        if np.abs(opened - opened.round()).max() < 1e-6:
            result["cost"] = {"total": cost(program.instance, [int(i) for i in np.flatnonzero(opened > 0.5)])}
    return result


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("instance")
    parser.add_argument("--min", type=int, default=1)
    parser.add_argument("--max", type=int)
    parser.add_argument("--model", choices=["cuts", "flow"], default="cuts")
    parser.add_argument("--time-limit", type=float, default=60)
    args = parser.parse_args()
    loaded = load(args.instance)
    print(json.dumps(solve(loaded, args.min, args.max or len(loaded.names), args.model, args.time_limit)))
