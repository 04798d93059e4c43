"""Fails if a small solve takes a millisecond longer than from Rust.

python timing.py NODE_LINK.json SECONDS_FROM_RUST
"""

import json
import statistics
import sys
import timeit
from functools import partial
from pathlib import Path

import networkx
import replan

RUNS = 500

path, from_rust = Path(sys.argv[1]), float(sys.argv[2])
graph = networkx.node_link_graph(json.loads(path.read_text()), edges="edges", multigraph=False)
for name, network in [("a path", path), ("a NetworkX graph", graph)]:
    seconds = statistics.median(timeit.repeat(partial(replan.solve, network), number=1, repeat=RUNS))
    print(f"{name}: {1e3 * seconds:.2f} ms from Python, {1e3 * from_rust:.2f} ms from Rust")
    if seconds - from_rust >= 1e-3:
        sys.exit("Python adds a millisecond or more")
