"""Where to keep copies of data in a network: the cheapest placement, with its proof.

>>> import networkx, replan
>>> best = replan.solve(networkx.path_graph(5), hops=True, max=1)
>>> best.status, best.replicas, best.cost.total
('optimal', [2], 6.0)

Keywords are the flags of the `replan` command, and `Keywords` lists them. NumPy, pandas, NetworkX and the
like are needed only to make their own objects.
"""

from ._api import batch, cost, decompose, model, pack, solve, sweep
from ._catalogues import Batch, Packing, PlacedObject
from ._errors import InfeasibleError, InputError, InternalError, LimitError, ReplanError, ReplanWarning
from ._native import VERSION as __version__
from ._options import Keywords
from ._results import Cost, Decomposition, NiceNode, Objective, Progress, Result, Sweep

__all__ = [
    "Batch",
    "Cost",
    "Decomposition",
    "InfeasibleError",
    "InputError",
    "InternalError",
    "Keywords",
    "LimitError",
    "NiceNode",
    "Objective",
    "Packing",
    "PlacedObject",
    "Progress",
    "ReplanError",
    "ReplanWarning",
    "Result",
    "Sweep",
    "__version__",
    "batch",
    "cost",
    "decompose",
    "model",
    "pack",
    "solve",
    "sweep",
]
