"""The cost model, stated as plainly as possible."""

# mypy: disable-error-code="import-not-found, import-untyped"

import json
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

Array: TypeAlias = NDArray[Any]


@dataclass
class Instance:
    names: list[str]
    distance: Array
    demand: Array  # reads + writes
    storage: Array
    total_writes: float


def load(path: str) -> Instance:
    """Read a node-link JSON file with `reads`, `writes`, `storage` on nodes and `length` on edges."""
    with open(path, encoding="utf-8") as file:
        data = json.load(file)
    nodes = data["nodes"]
    index = {node["id"]: i for i, node in enumerate(nodes)}
    length = np.full((len(nodes), len(nodes)), np.inf)
    for edge in data["edges"]:
        u, v = index[edge["source"]], index[edge["target"]]
        length[u, v] = length[v, u] = min(length[u, v], edge["length"])

    def column(key: str) -> Array:
        return np.array([node[key] for node in nodes], dtype=float)

    return Instance(
        names=[str(node["id"]) for node in nodes],
        distance=shortest_path(csgraph_from_dense(length, null_value=np.inf), "D"),
        demand=column("reads") + column("writes"),
        storage=column("storage"),
        total_writes=column("writes").sum(),
    )


def spanning_tree_length(distance: Array) -> float:
    """Prim's algorithm on a full distance matrix."""
    outside = np.ones(len(distance), dtype=bool)
    outside[0] = False
    reach, total = distance[0].copy(), 0.0
    while outside.any():
        nearest = np.where(outside, reach, np.inf).argmin()
        total += reach[nearest]
        outside[nearest] = False
        reach = np.minimum(reach, distance[nearest])
    return total


def cost(instance: Instance, replicas: list[int]) -> float:
    access = instance.demand @ instance.distance[:, replicas].min(axis=1)
    update = instance.total_writes * spanning_tree_length(instance.distance[np.ix_(replicas, replicas)])
    return float(access + update + instance.storage[replicas].sum())


def proven(total: float, seconds: float) -> dict[str, object]:
    """The answer of a peer that has proven this cost in so many seconds of its solver."""
    return {"status": "optimal", "solver_seconds": seconds, "cost": {"total": total}, "lower_bound": total}
