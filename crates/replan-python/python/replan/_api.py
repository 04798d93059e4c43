"""The four functions."""

import warnings
from collections.abc import Callable
from typing import Any, TypeVar, Unpack

from . import _native
from ._errors import ReplanWarning
from ._keywords import converted
from ._options import FileKeywords, Keywords, LimitKeywords, ProblemKeywords
from ._results import Decomposition, NiceNode, Result, Sweep
from ._sites import Sites
from ._values import SiteList

T = TypeVar("T")


class DecomposeKeywords(FileKeywords, LimitKeywords, total=False):
    seed: int


def solve(
    network: Any = None, sites: Any = None, *, explain: bool | None = None, **keywords: Unpack[Keywords]
) -> Result:
    """Finds the cheapest placement, and proves it.

    Args:
        network: A path to a file in any format, a NetworkX graph, a NumPy or pandas matrix, or a DataFrame of
            links or points. A matrix whose rows and columns are different sites is clients by candidates.
            It may be left out if `plan`, a TOML file of options, names it.
        sites: A path or a DataFrame with a row for each site: its `reads`, `writes` and `storage`, and
            attributes for rules to use.
        explain: Solve again without each rule, and list the savings in `details["explain"]`.
        **keywords: The command's flags, such as `max=3`, `write_policy="primary"`, `max_per={"region": 1}` or
            `time_limit=10`; see `Keywords`. `reads`, `writes` and `storage` also take a mapping or a Series by
            site, or an array in the order of the sites.

    Returns:
        The placement. If a limit ends the search it is the best so far, with a true lower bound.

    Raises:
        InputError: If the input or a keyword's value is wrong.
        InfeasibleError: If no placement exists.
        LimitError: If a limit is hit before any placement is found.
        KeyboardInterrupt: After Ctrl-C. If there is a result so far, it is the exception's attribute `best`.
    """
    return _ask(_native.solve, Result, network, {**keywords, "sites": sites, "explain": explain})


def sweep(network: Any = None, sites: Any = None, **keywords: Unpack[Keywords]) -> Sweep:
    """Finds the cheapest placement for each number of replicas from `min` to `max`.

    Without `max` it goes on while that is of use. The time limit is for all counts together. The arguments and
    the exceptions are those of `solve`.
    """
    return _ask(_native.sweep, Sweep, network, {**keywords, "sites": sites})


def cost(
    network: Any = None, sites: Any = None, *, replicas: SiteList = None, **keywords: Unpack[ProblemKeywords]
) -> Result:
    """Prices the placement with these `replicas`, and lists the rules that it breaks in `faults`.

    The other arguments are those of `solve`. It raises `InfeasibleError` if some demand reaches no replica.
    """
    return _ask(_native.cost, Result, network, {**keywords, "sites": sites, "replicas": replicas})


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
    found["bags"] = [[site[at] for at in bag] for bag in found["bags"]]
    if nice:
        found["nodes"] = [NiceNode(kind, None if at is None else site[at], below) for kind, at, below in found["nodes"]]
    return _unless(interrupt, Decomposition(status="feasible" if found["stopped"] else "optimal", **found))


def _ask(
    function: Callable[[dict[str, Any]], tuple[_native.Answer, BaseException | None]],
    kind: Callable[[_native.Answer, Sites], T],
    network: Any,
    keywords: dict[str, Any],
) -> T:
    given, sites = converted(network, keywords)
    answer, interrupt = function(given)
    result = _unless(interrupt, kind(answer, sites))
    for message in answer.warnings():
        warnings.warn(message, ReplanWarning, stacklevel=3)
    return result


def _unless(interrupt: BaseException | None, result: T) -> T:
    """To return after Ctrl-C would leave a caller's loop running, so the result goes with the exception."""
    if interrupt is None:
        return result
    vars(interrupt)["best"] = result
    raise interrupt
