"""Turning the values of keywords into what the Rust half takes."""

import operator
import os
from array import array
from collections.abc import Callable, Iterable, Mapping
from numbers import Number
from typing import Any

from . import _native
from ._errors import InputError
from ._sites import Sites
from ._sources import is_a, network_source, sites_source

Uses = list[list[str]]
"""The words of each use of an option, as they would follow its flag."""

_SHAPES = dict(_native.shapes())


def converted(network: Any, keywords: Mapping[str, Any]) -> tuple[dict[str, Any], Sites]:
    """The keywords as their options' uses, and the sites that the ids among them stand for.

    A table in memory is given as `NAME_table`, and the sites' own values as `NAME_values`.
    """
    sites, given = Sites(), dict(keywords)
    if given.get("time_limit", 0) is None:
        given["time_limit"] = float("inf")
    if network is not None:
        _add_source(given, "network", network_source("network", network, sites, given))
    latency = given.get("latency")
    if latency is not None and not isinstance(latency, str):
        # An array's cells lie as the network's do, and the other keywords do not describe this table.
        alike = given if is_a(latency, "numpy", "ndarray") else {}
        _add_source(given, "latency", network_source("latency", latency, sites, alike))
    for name in list(given):
        try:
            _convert(given, name, sites)
        except TypeError as error:
            raise TypeError(f"`{name}`: {error}") from None
        except (ValueError, OverflowError) as error:
            raise InputError(f"`{name}`: {error}") from None
    return given, sites


def _add_source(given: dict[str, Any], name: str, source: object) -> None:
    given.pop(name, None)
    given[name if isinstance(source, str) else f"{name}_table"] = source


def _convert(given: dict[str, Any], name: str, sites: Sites) -> None:
    if name == "sites" and given[name] is not None:
        _add_source(given, name, sites_source(given[name], sites))
    value = given.get(name)
    if value is None or name not in _SHAPES:
        return
    if name in ("reads", "writes", "storage"):
        given[name], given[f"{name}_values"] = _amount(value, sites.candidate if name == "storage" else sites.client)
    elif name in ("replicas", "candidates", "primary"):
        given[name] = [_some_sites(value, sites)]
    else:
        given[name] = _BY_SHAPE[_SHAPES[name]](value, sites)


def _typed(value: Any, kind: type, what: str) -> str:
    if not isinstance(value, kind):
        raise TypeError(f"it takes {what}, not {type(value).__name__}")
    return str(value)


def _switch(value: Any) -> str:
    return _typed(value.item() if is_a(value, "numpy", "bool_") else value, bool, "True or False").lower()


def _word(value: Any, _: Sites | None = None) -> str:
    if isinstance(value, bool) or not isinstance(value, str | Number):
        raise TypeError(f"it takes a text or a number, not {type(value).__name__}")
    return str(value)


def _words(value: Any, _: Sites) -> list[str]:
    return [_word(each) for each in (value if isinstance(value, tuple | list | set | frozenset) else [value])]


def _uses(value: Any, sites: Sites) -> Uses:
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


def _per_value(value: Any, _: Sites) -> Uses:
    return [[_word(attribute), _word(count)] for attribute, count in _pairs(value)]


def _per_list(value: Any, sites: Sites) -> Uses:
    return [[*_some_sites(among, sites), _word(count)] for among, count in _pairs(value)]


def _amount(value: Any, id_of: Callable[[Any], str]) -> tuple[Uses, tuple[list[str] | None, object] | None]:
    """The attribute and the number; and perhaps a buffer of the sites' own values, with their ids."""
    number = []
    if isinstance(value, tuple) and len(value) == 2 and not isinstance(value[0], Number):
        value, number = value[0], [[_word(value[1])]]
    if isinstance(value, str | Number):
        return [[_word(value)], *number], None
    if isinstance(value, Mapping):
        return number, ([id_of(site) for site in value], array("d", value.values()))
    if is_a(value, "pandas", "Series"):
        ids = [id_of(site) for site in value.index.tolist()]
        return number, (ids, value.to_numpy(dtype=float, na_value=float("nan")))
    if is_a(value, "numpy", "ndarray") and value.ndim == 1:
        return number, (None, value.astype(float, copy=False))
    if isinstance(value, list | tuple):
        return number, (None, array("d", value))
    raise TypeError("it takes a number, an attribute, a mapping, a Series or an array of one dimension")


_BY_SHAPE: dict[str, Callable[[Any, Sites], Uses]] = {
    "Switch": lambda value, _: [[_switch(value)]],
    "Word": lambda value, _: [[_typed(value, str, "a text")]],
    "Words": _uses,
    "Columns": lambda value, sites: [_words(value, sites)],
    "Count": lambda value, _: [[str(operator.index(value))]],
    "Number": lambda value, _: [[_word(value)]],
    "Real": lambda value, _: [[_typed(value, Number, "a number")]],
    "Amount": _uses,
    "Sites": lambda value, sites: [sites.lists(value)],
    "PerValue": _per_value,
    "Among": _per_list,
    "Path": lambda value, _: [[os.fspath(value)]],
    "PathOrWord": lambda value, _: [[os.fspath(value)]],
    "Paths": _uses,
}
