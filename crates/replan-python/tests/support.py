"""The fixtures' paths, and the command to compare with. `cargo xtask python` sets the variables."""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

import networkx

ROOT = Path(__file__).parents[3]
FIXTURES = ROOT / "fixtures"
LINKS, SITES = FIXTURES / "examples/links.csv", FIXTURES / "examples/sites.csv"
HARD = {"network": FIXTURES / "continent/eurasia-nosc-writes.json", "max_distance": 500}
"""A problem that no search proves within seconds."""


def command(*arguments: object) -> Any:
    """What `replan` prints with `--json`."""
    line = [os.environ["REPLAN_COMMAND"], *map(str, arguments), "--json"]
    return json.loads(subprocess.run(line, capture_output=True, check=False).stdout)


def graph_in(path: Path) -> Any:
    return networkx.node_link_graph(json.loads(path.read_text(encoding="utf-8")), edges="edges", multigraph=False)


def line() -> Any:
    """Four sites in a row, whose objects are of four types and include a comma."""
    graph = networkx.Graph()
    networkx.add_path(graph, [(0, 0), "a,b", 7, "7"], length=2.5)
    networkx.set_node_attributes(graph, {(0, 0): "west", "a,b": "west", 7: "east", "7": "east"}, "side")
    return graph
