"""The general model, stated as plainly as possible: it reads replan's own flags, and prices a replica set.

It opens only clean files: node-link JSON, or a CSV of `source,target,...` with a CSV of `site,...`.
"""

import argparse
import bisect
import csv
import heapq
import json
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from model import Array, spanning_tree_length
from scipy.optimize import linprog
from scipy.sparse import eye, kron, vstack

INF = math.inf
Record = dict[str, Any]


@dataclass
class Question:
    names: list[str]
    length: Array  # [from, to]: what one unit of data costs
    serve: Array  # [client, replica]: the cost of all of the client's demand; INF where it is not allowed
    clients: Array  # the sites that read or write
    load: Array  # what each site asks of its replicas' capacity
    writes: Array
    price: Array  # storage, plus the cost of adding a replica
    capacity: Array | None
    policy: str
    may_lead: Array
    least: int
    most: int
    rows: list[tuple[Array, float, float]]  # (sites, fewest, most) replicas
    domains: list[Array]  # the sets of sites that can fail together
    latency: Array  # [from, to]: what limits on distance are measured in
    missed: Array  # [client, replica]: the client's reads, if the replica is not `--within` reach
    may_miss: float  # the reads that `--cover` leaves free
    max_commit: float
    objective: str
    total_reads: float


def flags() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("network")
    for name in ["sites", "latency", "current", "primary", "candidates", "capacity", "add-cost"]:
        parser.add_argument(f"--{name}")
    for name, default in [
        ("length", "length"),
        ("routing", "shortest"),
        ("write-policy", "tree"),
        ("objective", "cost"),
    ]:
        parser.add_argument(f"--{name}", default=default)
    for name in ["min", "max", "exactly", "max-added"]:
        parser.add_argument(f"--{name}", type=int)
    parser.add_argument("--cover", type=float)
    for name in ["max-distance", "failover-distance", "within", "max-commit"]:
        parser.add_argument(f"--{name}", type=float, default=INF)
    for name in ["require", "forbid", "survive"]:
        parser.add_argument(f"--{name}", action="append", default=[])
    for name in ["min-per", "max-per", "min-in", "max-in"]:
        parser.add_argument(f"--{name}", nargs=2, action="append", default=[])
    return parser


def read(args: argparse.Namespace) -> tuple[dict[str, Record], list[Record]]:
    with open(args.network, encoding="utf-8") as file:
        if args.network.endswith(".json"):
            data = json.load(file)
            sites, links = {str(node["id"]): node for node in data["nodes"]}, data["edges"]
        else:
            links = list(csv.DictReader(file))
            sites = {link[end]: {} for link in links for end in ("source", "target")}
    if args.sites:
        with open(args.sites, encoding="utf-8") as file:
            for row in csv.DictReader(file):
                sites[row["site"]] |= row
    return sites, links


def measure(args: argparse.Namespace, index: dict[str, int], links: list[Record]) -> tuple[Array, Array]:
    """The length and the latency from each site to each other."""
    n = len(index)
    arcs = [
        (index[str(e["source"])], index[str(e["target"])], float(e[args.length]), float(e[args.latency or args.length]))
        for e in links
    ]
    both = np.full((n, n, 2), INF)
    if args.routing == "none":
        both[range(n), range(n)] = 0
        for u, v, *values in arcs:  # a pair that is given one way only is the same both ways
            both[v, u] = values
        for u, v, *values in arcs:
            both[u, v] = values
        return both[..., 0], both[..., 1]
    adjacent: list[list[tuple[int, float, float]]] = [[] for _ in range(n)]
    for u, v, length, latency in arcs:
        adjacent[u].append((v, length, latency))
        adjacent[v].append((u, length, latency))
    for source in range(n):  # of equally short routes, traffic takes the quickest
        heap = [(0.0, 0.0, source)]
        while heap:
            length, latency, v = heapq.heappop(heap)
            if both[source, v, 0] == INF:
                both[source, v] = length, latency
                for u, more, later in adjacent[v]:
                    heapq.heappush(heap, (length + more, latency + later, u))
    return both[..., 0], both[..., 1]


def times(rate: Array, length: Array) -> Array:
    """Each row's rate times its lengths; no traffic costs nothing, even where there is no way."""
    return np.where(rate[:, None] > 0, length, 0) * rate[:, None]


def ask(args: argparse.Namespace) -> Question:
    sites, links = read(args)
    names, n = list(sites), len(sites)
    length, latency = measure(args, {name: i for i, name in enumerate(names)}, links)

    def numbers(key: str) -> Array:
        return np.array([float(site.get(key, key if key[0].isdigit() else 0)) for site in sites.values()])

    def pick(text: str) -> Array:
        wanted = [item.partition("=") for item in text.split(",")]
        return np.array(
            [
                any(str(site.get(a)) == b if is_pair else name == a for a, is_pair, b in wanted)
                for name, site in sites.items()
            ]
        )

    def groups(key: str) -> list[Array]:
        return (
            list(np.eye(n, dtype=bool))
            if key == "site"
            else [pick(f"{key}={value}") for value in sorted({str(s[key]) for s in sites.values()})]
        )

    reads, writes, price = numbers("reads"), numbers("writes"), numbers("storage")
    clients, tree = np.flatnonzero(reads + writes > 0), args.write_policy == "tree"
    serve = times(reads, length.T) + (times(writes, length) if tree else 0)
    serve[(latency > args.max_distance) | (latency == INF)] = INF

    rows: list[tuple[Array, float, float]] = [(pick(text), pick(text).sum(), INF) for text in args.require] + [
        (pick(text), 0, 0) for text in args.forbid
    ]
    rows += [(~pick(args.candidates), 0, 0)] if args.candidates else []
    rows += [(group, int(k), INF) for key, k in args.min_per for group in groups(key)]
    rows += [(group, 0, int(k)) for key, k in args.max_per for group in groups(key)]
    rows += [(pick(text), int(k), INF) for text, k in args.min_in] + [
        (pick(text), 0, int(k)) for text, k in args.max_in
    ]
    if args.max_added is not None:
        rows.append((~pick(args.current), 0, args.max_added))
    if args.add_cost:
        price = price + numbers(args.add_cost) * ~pick(args.current)

    survive = args.survive or ["site"] * (args.failover_distance < INF)
    domains = [group for key in survive for group in groups(key)]
    near = (latency <= args.failover_distance) & (latency < INF)
    for key in survive:
        if key == "site":
            rows += [(near[v], 2, INF) for v in clients]
        else:
            rows += [(near[v] & ~group, 1, INF) for group in groups(key) for v in clients]
    return Question(
        names,
        length,
        serve,
        clients,
        reads + writes * tree,
        writes,
        price,
        capacity=numbers(args.capacity) if args.capacity else None,
        policy=args.write_policy,
        may_lead=pick(args.primary) if args.primary else np.ones(n, dtype=bool),
        least=args.exactly or args.min or 1,
        most=args.exactly or args.max or n,
        rows=list({(row[0].tobytes(), *row[1:]): row for row in rows}.values()),
        domains=domains,
        latency=latency,
        missed=reads[:, None] * (latency > args.within),
        may_miss=INF if args.cover is None else reads.sum() * (100 - args.cover) / 100,
        max_commit=args.max_commit,
        objective=args.objective,
        total_reads=reads.sum(),
    )


def access(q: Question, replicas: list[int]) -> float:
    """Each client takes its cheapest replica. Capacities and `--cover` split demand as cheaply as they can."""
    serve, missed = (matrix[q.clients][:, replicas] for matrix in (q.serve, q.missed))
    m, k = serve.shape
    if serve.min(axis=1).max(initial=0) == INF or (
        q.capacity is None and missed[range(m), serve.argmin(axis=1)].sum() <= q.may_miss + 1e-7
    ):
        return float(serve.min(axis=1).sum())
    if np.where(serve < INF, missed, INF).min(axis=1).sum() > q.may_miss + 1e-7:
        return INF
    rows = [(kron(q.load[q.clients][None], eye(k)), q.capacity[replicas])] if q.capacity is not None else []
    rows += [(kron(missed.reshape(1, -1), eye(1)), np.array([q.may_miss]))] if q.may_miss < INF else []
    shares = linprog(
        np.where(serve < INF, serve, 0).ravel(),
        A_ub=vstack([left for left, _ in rows]),
        b_ub=np.concatenate([right for _, right in rows]),
        A_eq=kron(eye(m), np.ones((1, k))),
        b_eq=np.ones(m),
        bounds=[(0, int(allowed)) for allowed in (serve < INF).ravel()],
    )
    return float(shares.fun) if shares.success else INF


def leaders(q: Question, replicas: list[int]) -> Array:
    """Which of the replicas may be the primary. Its nearest majority must be near enough."""
    waits = q.latency[np.ix_(replicas, replicas)].copy()
    np.fill_diagonal(waits, 0)
    leads: Array = q.may_lead[replicas] & (np.sort(waits, axis=1)[:, len(replicas) // 2] <= q.max_commit)
    return leads


def update(q: Question, replicas: list[int]) -> float:
    total = q.writes.sum()
    if total == 0:
        return 0
    among, to_replica = q.length[np.ix_(replicas, replicas)].copy(), times(q.writes, q.length[:, replicas]).sum(axis=0)
    np.fill_diagonal(among, 0)
    if q.policy == "tree":
        return float(total * spanning_tree_length((among + among.T) / 2))
    if q.policy == "direct":
        return float(to_replica.sum())
    onward = among.sum(axis=1) if q.policy == "primary" else np.sort(among, axis=1)[:, len(replicas) // 2]
    return float((to_replica + total * onward)[leaders(q, replicas)].min(initial=INF))


def cost(q: Question, replicas: list[int]) -> float:
    """INF if the set breaks a rule."""
    count = len(replicas)
    allowed = q.least <= count <= q.most and all(low <= sites[replicas].sum() <= high for sites, low, high in q.rows)
    if q.policy == "quorum" or q.max_commit < INF:
        allowed = allowed and all(count - domain[replicas].sum() > count // 2 for domain in q.domains)
    if q.policy in ("primary", "quorum"):
        allowed = allowed and bool(leaders(q, replicas).any())
    return float(access(q, replicas) + update(q, replicas) + q.price[replicas].sum()) if allowed else INF


def tightest(q: Question, cheapest: Callable[[Question], float]) -> tuple[float | None, Question]:
    """The best value of `--objective`, and the question with it as a constraint."""
    free = replace(q, serve=np.where(q.serve < INF, 0, INF), length=np.where(q.length < INF, 0, INF), price=0 * q.price)
    if q.objective == "cost" or cheapest(free) == INF:
        return None, q
    if q.objective == "count":
        count = round(cheapest(replace(free, price=free.price + 1)))
        return count, replace(q, most=count)
    if q.objective == "coverage":
        missed = cheapest(replace(free, serve=free.serve + q.missed))
        return 100 * (1 - missed / q.total_reads), replace(q, may_miss=missed)

    def within(question: Question, radius: float) -> Question:
        return replace(question, serve=np.where(q.latency <= radius, question.serve, INF))

    radii = np.unique(q.latency[q.clients])
    radius = float(radii[bisect.bisect(radii, False, key=lambda radius: cheapest(within(free, radius)) < INF)])
    return radius, within(q, radius)
