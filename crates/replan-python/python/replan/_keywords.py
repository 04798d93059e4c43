"""The keywords, and turning their values into what the Rust half takes."""

import os
from array import array
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from numbers import Number
from typing import Any, Literal, Protocol, TypeAlias, TypedDict

from ._errors import InputError
from ._sites import Sites
from ._sources import is_a, network_source, sites_source


class _Array(Protocol):
    def __array__(self) -> Any: ...


Path: TypeAlias = str | os.PathLike[str]
Real: TypeAlias = float | Decimal
SiteList: TypeAlias = Any
"""A site, an iterable of sites, or a text as the command takes it, such as `"London,region=eu"`."""
Values: TypeAlias = str | Mapping[Any, Real] | list[float] | tuple[float, ...] | _Array
Amount: TypeAlias = Real | Values | tuple[Values, Real]
"""A number for all sites, or their own values, or `(values, number)` with a number for sites that have none."""
Counts: TypeAlias = Mapping[Any, int] | Iterable[tuple[SiteList, int]]


class FileKeywords(TypedDict, total=False):
    """How to read a network's links."""

    format: str | None
    ends: tuple[str | int, str | int] | None
    zeros: Literal["length", "no-link"] | None
    sheet: str | Iterable[str] | None
    encoding: str | None
    largest_component: bool


class LimitKeywords(TypedDict, total=False):
    """What a search may spend."""

    time_limit: float | None
    """Seconds, 60 by default; `None` is no limit."""
    memory_limit: int | None
    """The bytes that the search may hold, under 2 GiB by default."""
    threads: int | None


class ProblemKeywords(FileKeywords, total=False):
    """What a placement costs, and which are allowed."""

    reads: Amount | None
    writes: Amount | None
    storage: Amount | None
    """The price of a replica, in units of traffic × length."""
    write_policy: Literal["tree", "direct", "primary", "quorum"] | None
    length: str | None
    hops: bool
    routing: Literal["shortest", "none"] | None
    latency: Any
    """An attribute of the links, or a second network over the same sites."""
    round: Literal["down", "nearest"] | None
    coordinates: Literal["degrees", "plane"] | None
    missing_length: Real | None
    parallel: Literal["shortest", "longest", "last"] | None
    directions: Literal["mean", "shortest", "longest"] | None
    decimal_mark: Literal["point", "comma"] | None
    unit: str | None
    min: int | None
    max: int | None
    exactly: int | None
    require: SiteList
    forbid: SiteList
    candidates: SiteList
    max_distance: Real | None
    max_latency: Real | None
    min_per: Mapping[str, int] | None
    max_per: Mapping[str, int] | None
    min_in: Counts | None
    max_in: Counts | None
    survive: str | Iterable[str] | None
    failover_distance: Real | None
    current: SiteList
    max_added: int | None
    add_cost: str | Real | tuple[str, Real] | None
    capacity: str | Real | tuple[str, Real] | None
    primary: SiteList


class Keywords(ProblemKeywords, LimitKeywords, total=False):
    """The keywords of `solve` and `sweep`. Each means what the command's flag of its name does."""

    gap: float | None
    """Stop once the cost is proven to be within this percentage of the optimum."""
    engine: Literal["auto", "dp", "envelope", "heuristic", "paper"] | None
    decomposition: Path | None


def converted(network: Any, keywords: Mapping[str, Any]) -> tuple[object, dict[str, Any], Sites]:
    """The network's source, the keywords with ids for sites and text for exact numbers, and those sites."""
    sites, given = Sites(), dict(keywords)
    source = network_source("network", network, sites, given)
    latency = given.get("latency")
    if latency is not None and (not isinstance(latency, str) or os.path.isfile(latency)):
        # An array's cells lie as the network's do, and the other keywords do not describe this table.
        alike = given if is_a(latency, "numpy", "ndarray") else {}
        given["latency_table"] = network_source("latency", given.pop("latency"), sites, alike)
    for name, value in given.items():
        if value is not None and name in _CONVERSIONS:
            try:
                given[name] = _CONVERSIONS[name](value, sites)
            except TypeError as error:
                raise TypeError(f"`{name}`: {error}") from None
            except (ValueError, OverflowError) as error:
                raise InputError(f"`{name}`: {error}") from None
    return source, given, sites


def _word(value: Any, _: Sites | None = None) -> str:
    if isinstance(value, bool) or not isinstance(value, str | Number):
        raise TypeError(f"it takes a text or a number, not {type(value).__name__}")
    return str(value)


def _words(value: Any, _: Sites) -> list[str]:
    return [_word(each) for each in (value if isinstance(value, tuple | list | set | frozenset) else [value])]


def _uses(value: Any, sites: Sites) -> list[list[str]]:
    return [[word] for word in _words(value, sites)]


def _some_sites(value: Any, sites: Sites) -> list[str]:
    lists = sites.lists(value)
    if not lists:
        raise ValueError("it names no site")
    return lists


def _pairs(value: Any) -> Iterable[tuple[Any, Any]]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise TypeError("it takes a mapping to counts, or pairs")
    return value.items() if hasattr(value, "items") else value


def _per_value(value: Any, _: Sites) -> list[list[str]]:
    return [[_word(attribute), _word(count)] for attribute, count in _pairs(value)]


def _per_list(value: Any, sites: Sites) -> list[list[str]]:
    return [[*_some_sites(among, sites), _word(count)] for among, count in _pairs(value)]


def _amount(value: Any, id_of: Callable[[Any], str]) -> tuple[str | None, str | None, list[str] | None, object]:
    """An attribute, a number, ids, and a buffer of values."""
    number = None
    if isinstance(value, tuple) and len(value) == 2 and not isinstance(value[0], Number):
        value, number = value[0], _word(value[1])
    if isinstance(value, str):
        return value, number, None, None
    if isinstance(value, Number):
        return None, _word(value), None, None
    if isinstance(value, Mapping):
        return None, number, [id_of(site) for site in value], array("d", value.values())
    if is_a(value, "pandas", "Series"):
        ids = [id_of(site) for site in value.index.tolist()]
        return None, number, ids, value.to_numpy(dtype=float, na_value=float("nan"))
    if is_a(value, "numpy", "ndarray") and value.ndim == 1:
        return None, number, None, value.astype(float, copy=False)
    if isinstance(value, list | tuple):
        return None, number, None, array("d", value)
    raise TypeError("it takes a number, an attribute, a mapping, a Series or an array of one dimension")


_CONVERSIONS: dict[str, Callable[[Any, Sites], object]] = {
    "sites": sites_source,
    "reads": lambda value, sites: _amount(value, sites.client),
    "writes": lambda value, sites: _amount(value, sites.client),
    "storage": lambda value, sites: _amount(value, sites.candidate),
    "replicas": _some_sites,
    "current": lambda value, sites: [sites.lists(value)],
    **dict.fromkeys(["require", "forbid"], lambda value, sites: sites.lists(value)),
    **dict.fromkeys(["candidates", "primary"], lambda value, sites: [_some_sites(value, sites)]),
    **dict.fromkeys(["missing_length", "max_distance", "max_latency"], _word),
    **dict.fromkeys(["ends", "sheet"], _words),
    **dict.fromkeys(["survive", "failover_distance", "max_added", "add_cost", "capacity"], _uses),
    **dict.fromkeys(["min_per", "max_per"], _per_value),
    **dict.fromkeys(["min_in", "max_in"], _per_list),
}
