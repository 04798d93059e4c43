"""The functions on one network."""

import math
import os
import warnings
from collections.abc import Callable
from typing import Any, TypeVar, Unpack

from . import _native
from ._catalogues import Batch, Packing
from ._errors import InfeasibleError, LimitError, ReplanWarning
from ._keywords import converted
from ._options import FileKeywords, Keywords, LimitKeywords, ProblemKeywords, SolveKeywords, SweepKeywords
from ._results import Decomposition, NiceNode, Progress, Result, Sweep
from ._sites import Sites
from ._values import Amount, Real, SiteList

T = TypeVar("T")
Found = TypeVar("Found", _native.Answer, _native.Placed)
Shown = TypeVar("Shown", Result, Sweep, Batch, Packing)


class DecomposeKeywords(FileKeywords, LimitKeywords, total=False):
    seed: int


def solve(
    network: Any = None,
    sites: Any = None,
    *,
    progress: Callable[[Progress], object] | None = None,
    **keywords: Unpack[SolveKeywords],
) -> Result:
    """Finds the cheapest placement, and proves it.

    Args:
        network: A path to a file in any format, a NetworkX graph, a matrix (NumPy's, pandas', SciPy's sparse, or a
            list of lists), a frame of links or points (pandas', or any with Arrow's interface), or a GeoDataFrame.
            A matrix whose rows and columns are different sites is clients by candidates.
            It may be left out if `plan`, a TOML file of options, names it.
        sites: A path or a frame with a row for each site: its `reads`, `writes` and `storage`, and
            attributes for rules to use.
        progress: Called now and then with a `Progress`, and once at the end. What it raises stops the search.
        **keywords: The command's flags, such as `max=3`, `write_policy="primary"`, `max_per={"region": 1}` or
            `time_limit=10`; see `Keywords`. An amount such as `reads` or `capacity` also takes a mapping or a
            Series by site, or an array in the order of the sites. A list of sites may be a mask of booleans.
            `objective` is "worst", "coverage" or "count", `top=5` lists the `alternatives`, and `explain=True`
            lists the saving without each rule in `details["explain"]`.

    Returns:
        The placement. If a limit ends the search it is the best so far, with a true lower bound.

    Raises:
        InputError: If the input or a keyword's value is wrong.
        InfeasibleError: If no placement exists.
        LimitError: If a limit is hit before any placement is found.
        KeyboardInterrupt: After Ctrl-C. If there is a result so far, it is the exception's attribute `best`.
    """
    return _ask(_native.solve, Result, network, {**keywords, "sites": sites}, progress)


def sweep(
    network: Any = None,
    sites: Any = None,
    *,
    progress: Callable[[Progress], object] | None = None,
    **keywords: Unpack[SweepKeywords],
) -> Sweep:
    """Finds the cheapest placement for each number of replicas from `min` to `max`.

    Without `max` it goes on while that is of use. The time limit is for all counts together. The arguments and
    the exceptions are those of `solve`. With `over="distance"` it finds the cheapest for each worst distance instead.
    """
    return _ask(_native.sweep, Sweep, network, {**keywords, "sites": sites}, progress)


def cost(
    network: Any = None, sites: Any = None, *, replicas: SiteList = None, **keywords: Unpack[ProblemKeywords]
) -> Result:
    """Prices the placement with these `replicas`, and lists the rules that it breaks in `faults`.

    The other arguments are those of `solve`. It raises `InfeasibleError` if some demand reaches no replica.
    """
    return _ask(_native.cost, Result, network, {**keywords, "sites": sites, "replicas": replicas})


def model(
    network: Any = None, sites: Any = None, *, output: str | os.PathLike[str], **keywords: Unpack[ProblemKeywords]
) -> dict[str, Any]:
    """Writes the question as a mixed-integer program to `output`, whose name ends in `.lp` or `.mps`.

    The other arguments are those of `cost`. It returns each site by the name of its binary variable.
    """
    given, objects = converted(network, {**keywords, "sites": sites})
    names, interrupt = _native.model(given, os.fspath(output))
    return _unless(interrupt, {name: objects.object(id_) for id_, name in names})


def batch(
    network: Any = None,
    objects: Any = None,
    sites: Any = None,
    *,
    objective: str | None = None,
    objects_format: str | None = None,
    progress: Callable[[Progress], object] | None = None,
    **keywords: Unpack[Keywords],
) -> Batch:
    """Finds the cheapest placement of each of many objects, alone.

    `objects` is a path, a frame or dicts. A dict is a whole object, such as
    `{"object": "logo", "size": 2, "reads": {"oslo": 9}, "min": 2}`, or a row of `object`, `site`, `reads` and `writes`.
    The other arguments are those of `solve`; the time limit and the gap are for each object. One that is bad or has
    no placement gets a `reason`, with a warning, and the rest are placed.
    """
    given = {**keywords, "sites": sites, "objects": objects, "objects_format": objects_format}
    return _ask(_native.batch, Batch, network, {**given, "objective": objective}, progress)


def pack(
    network: Any = None,
    objects: Any = None,
    sites: Any = None,
    *,
    space: Amount | None = None,
    max_moved: Real | None = None,
    objects_format: str | None = None,
    progress: Callable[[Progress], object] | None = None,
    **keywords: Unpack[Keywords],
) -> Packing:
    """Places the objects of `batch` on sites whose space they share, at the least sum of their costs.

    The sizes at a site add up to at most its `space`, which takes all that `storage` takes. Those of all replicas
    that are not among their object's `current` add up to at most `max_moved`. The time limit and the gap, which is
    0.1 by default, are for the whole catalogue. The exceptions are those of `solve`; a bad object is an `InputError`.
    """
    given = {**keywords, "sites": sites, "objects": objects, "objects_format": objects_format}
    return _ask(_native.pack, Packing, network, {**given, "space": space, "max_moved": max_moved}, progress)


def decompose(
    network: Any = None, *, heuristic: bool = False, nice: bool = False, **keywords: Unpack[DecomposeKeywords]
) -> Decomposition:
    """Finds a tree decomposition of least width.

    Args:
        network: As for `solve`. Only its links count.
        heuristic: Find a good decomposition and a lower bound quickly, with no search for a proof.
        nice: Give the nice form, with its `nodes`.
        **keywords: The limits and the options for reading of `solve`, and the `seed` of all random choices.
    """
    given, sites = converted(network, {**keywords, "heuristic": heuristic, "nice": nice})
    found, interrupt = _native.decompose(given)
    site = [sites.object(id_) for id_ in found.pop("ids")]
    for message in found.pop("doubts"):
        warnings.warn(message, ReplanWarning, stacklevel=2)
    found["bags"] = [[site[at] for at in bag] for bag in found["bags"]]
    if nice:
        found["nodes"] = [NiceNode(kind, None if at is None else site[at], below) for kind, at, below in found["nodes"]]
    return _unless(interrupt, Decomposition(status="feasible" if found["stopped"] else "optimal", **found))


def _ask(
    function: Callable[[dict[str, Any]], tuple[Found, BaseException | None]],
    kind: Callable[[Found, Sites], Shown],
    network: Any,
    keywords: dict[str, Any],
    progress: Callable[[Progress], object] | None = None,
) -> Shown:
    given, sites = converted(network, keywords)
    if progress is not None:
        given["progress"] = lambda *state: progress(Progress(*state))
    try:
        answer, interrupt = function(given)
    except (InfeasibleError, LimitError) as error:
        if isinstance(error, InfeasibleError):
            error.sites = [sites.object(id_) for id_ in error.sites]
        if progress is not None:
            progress(Progress("done", None, math.inf if isinstance(error, InfeasibleError) else 0.0))
        raise
    result = _unless(interrupt, kind(answer, sites))
    if progress is not None:
        best = result.cheapest if isinstance(result, Sweep) else result
        progress(Progress("done", best.cost.total, result.lower_bound or 0.0))
    for message in answer.warnings():
        warnings.warn(message, ReplanWarning, stacklevel=3)
    return result


def _unless(interrupt: BaseException | None, result: T) -> T:
    """To return after Ctrl-C would leave a caller's loop running, so the result goes with the exception."""
    if interrupt is None:
        return result
    vars(interrupt)["best"] = result
    raise interrupt
