"""The peer for the general model: the same question as a mixed-integer program in HiGHS.

    python general_milp.py NETWORK [replan's flags] [--time-limit S]

`solver_seconds` in the output is the time inside HiGHS alone, which favours the peer. Quorums need `--exactly`.
"""

import contextlib
import json
import time
from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np
from general import INF, Question, ask, cost, flags, tightest, times
from model import Array, proven
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

Columns = Sequence[int] | Array
SCALE = 10**6  # max-flow wants integer capacities


class Program:
    def __init__(self, q: Question, seconds: float) -> None:
        self.q, self.n, self.budget, self.spent = q, len(q.names), seconds, 0.0
        self.highs = highspy.Highs()
        for option, value in [("output_flag", False), ("mip_rel_gap", 0.0), ("mip_abs_gap", 1e-6)]:
            self.highs.setOptionValue(option, value)
        self.total = q.writes.sum()
        self.to_replica = times(q.writes, q.length).sum(axis=0)
        self.among = np.where(np.eye(self.n, dtype=bool), 0, q.length)
        self.open = self.columns(q.price + (self.to_replica if q.policy == "direct" else 0))
        self.whole = [self.open]
        self.serve = self.columns(q.serve[q.clients])
        self.row(q.least, q.most, self.open)
        for sites, low, high in q.rows:
            self.row(low, high, self.open[sites])
        for v, serve in zip(q.clients, self.serve):
            self.row(1, 1, serve)
            for i in np.flatnonzero(q.serve[v] < INF):
                self.row(-INF, 0, [serve[i], self.open[i]], [1, -1])
        for site, room in enumerate([] if q.capacity is None else q.capacity):
            self.row(-INF, 0, [*self.serve[:, site], self.open[site]], [*q.load[q.clients], -room])
        if q.may_miss < INF:
            self.row(-INF, q.may_miss, self.serve.ravel(), list(q.missed[q.clients].ravel()))
        self.commits = np.eye(self.n, dtype=bool) | (q.latency <= q.max_commit)
        self.has_tree = q.policy == "tree" and self.total > 0
        if self.has_tree:
            self.add_tree()
        elif q.policy == "primary":
            self.add_primary()
        elif q.policy == "quorum":
            self.add_quorum()

    def columns(self, prices: Array) -> Array:
        """Variables from 0 to 1; one with an infinite price stays 0."""
        first, count, finite = self.highs.getNumCol(), prices.size, (prices < INF).ravel()
        self.highs.addVars(count, np.zeros(count), finite.astype(float))
        self.highs.changeColsCost(
            count, np.arange(first, first + count, dtype=np.int32), np.where(finite, prices.ravel(), 0)
        )
        return np.arange(first, first + count).reshape(prices.shape)

    def row(self, low: float, high: float, columns: Columns, weights: Sequence[float] | None = None) -> None:
        values = np.ones(len(columns)) if weights is None else np.array(weights, dtype=float)
        self.highs.addRow(low, high, len(columns), np.array(columns, dtype=np.int32), values)

    def at_most(self, smaller: Columns, larger: Columns, equal: bool = False) -> None:
        self.row(0 if equal else -INF, 0, [*smaller, *larger], [1] * len(smaller) + [-1] * len(larger))

    def add_tree(self) -> None:
        """An arborescence from the busiest client's replica; `separate` adds its connectivity cuts."""
        self.root = self.serve[self.q.load[self.q.clients].argmax()]
        self.arc = self.columns(np.where(np.eye(self.n, dtype=bool), INF, self.total * (self.among + self.among.T) / 2))
        for j in range(self.n):
            self.at_most([*self.arc[:, j], self.root[j]], [self.open[j]], equal=True)
            for i in range(self.n):
                if i != j:
                    self.at_most([self.arc[i, j], self.arc[j, i]], [self.open[j]])

    def add_primary(self) -> None:
        """feeds[p, i]: the primary p sends to replica i, so feeds[p, p] makes p the primary."""
        lead = np.where(self.q.may_lead, self.to_replica, INF)
        feeds = self.columns(times(np.full(self.n, self.total), self.among) + np.diag(lead))
        self.whole.append(feeds.diagonal())
        self.row(1, 1, feeds.diagonal())
        for i in range(self.n):
            self.at_most(feeds[:, i], [self.open[i]], equal=True)
            for p in range(self.n):
                if p != i:
                    self.at_most([feeds[p, i]], [feeds[p, p]])
        # More replicas are near the primary than far from it, and more outside a domain than in it.
        if self.q.max_commit < INF:
            for p in range(self.n):
                self.at_most(feeds[p, ~self.commits[p]], feeds[p, self.commits[p] & (np.arange(self.n) != p)])
            for domain in self.q.domains:
                self.row(1, INF, self.open, list(np.where(domain, -1, 1)))

    def add_quorum(self) -> None:
        """waits[p, i]: the primary is p, and it waits for replicas as far away as i."""
        count, majority = self.q.most, self.q.most // 2 + 1
        if self.q.least != count:
            raise ValueError("a quorum needs --exactly")
        waits = self.columns(
            np.where(self.q.may_lead, self.to_replica, INF)[:, None] + times(np.full(self.n, self.total), self.among)
        )
        self.whole.append(waits.ravel())
        self.row(1, 1, waits.ravel())
        for p in range(self.n):
            self.at_most(waits[p], [self.open[p]])
            if self.q.max_commit < INF:
                self.row(
                    0, INF, [*self.open[self.commits[p]], *waits[p]], [1] * self.commits[p].sum() + [-majority] * self.n
                )
            for radius in np.unique(self.among[p]):
                inside = self.among[p] <= radius
                self.row(
                    0, INF, [*self.open[inside], *waits[p, inside]], [1] * inside.sum() + [-majority] * inside.sum()
                )
        for domain in self.q.domains:
            self.row(0, count - majority, self.open[domain])

    def separate(self, values: Array) -> int:
        """Add a violated cut for each client and each replica that cannot draw its share from the root."""
        n, added = self.n, 0
        capacity = np.zeros((n + 2, n + 2), dtype=np.int32)
        capacity[:n, :n], capacity[n, :n] = np.round(values[self.arc] * SCALE), np.round(values[self.root] * SCALE)
        sinks = [dict(enumerate(serve)) for serve in self.serve] + [
            {i: self.open[i]} for i in range(n) if values[self.open[i]] > 1e-4
        ]
        for sink in sinks:
            capacity[:n, n + 1] = [round(values[sink[i]] * SCALE) if i in sink else 0 for i in range(n)]
            result = maximum_flow(csr_matrix(capacity), n, n + 1)
            if result.flow_value < capacity[:, n + 1].sum() - SCALE * 1e-4:
                residual = csr_matrix((capacity - result.flow.toarray() > 0).T)
                inside = [i for i in breadth_first_order(residual, n + 1, return_predecessors=False) if i < n]
                self.at_most(
                    [
                        *self.arc[np.ix_(inside, inside)].ravel(),
                        *(sink[i] for i in inside if i in sink and sink[i] not in self.open),
                    ],
                    [self.open[i] for i in inside if sink.get(i) != self.open[i]],
                )
                added += 1
        return added

    def run(self) -> Array | None:
        """The optimal values; None if there are none, or the time is up."""
        while self.spent < self.budget:
            self.highs.setOptionValue("time_limit", self.highs.getRunTime() + self.budget - self.spent)
            start = time.perf_counter()
            self.highs.run()
            self.spent += time.perf_counter() - start
            if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                break
            values = np.array(self.highs.getSolution().col_value)
            if not (self.has_tree and self.separate(values)):
                return values
        return None


def solve(q: Question, seconds: float) -> dict[str, Any]:
    """Under `--objective` it solves several programs, each within `seconds`."""
    steps = []

    def cheapest(question: Question) -> float:
        steps.append(solve_cost(question, seconds))
        if steps[-1]["status"] == "stopped":
            raise TimeoutError
        return float(steps[-1].get("cost", {}).get("total", INF))

    with contextlib.suppress(TimeoutError):
        cheapest(tightest(q, cheapest)[1])
    return steps[-1] | {"solver_seconds": sum(step["solver_seconds"] for step in steps)}


def solve_cost(q: Question, seconds: float) -> dict[str, Any]:
    program = Program(q, seconds)
    whole = np.concatenate(program.whole).astype(np.int32)
    values = program.run()
    relaxation = 0.0 if values is None else program.highs.getObjectiveValue()
    if values is not None and np.abs(values[whole] - values[whole].round()).max() > 1e-6:
        program.highs.changeColsIntegrality(len(whole), whole, np.ones(len(whole), dtype=np.uint8))
        values = program.run()
    if values is None:
        is_infeasible = program.highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible
        status = "infeasible" if is_infeasible else "stopped"
        return {"status": status, "solver_seconds": program.spent, "lower_bound": relaxation * (1 - 1e-6)}
    total = cost(q, [int(i) for i in np.flatnonzero(values[program.open] > 0.5)])
    claimed = program.highs.getObjectiveValue()
    if not abs(total - claimed) <= 1e-4 + 1e-6 * total < INF:
        raise RuntimeError(f"the program's value {claimed} is not the cost {total} of its replicas")
    return proven(total, program.spent)


if __name__ == "__main__":
    parser = flags()
    parser.add_argument("--time-limit", type=float, default=60)
    args = parser.parse_args()
    print(json.dumps(solve(ask(args), args.time_limit)))
