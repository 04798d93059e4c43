"""Turning the values of keywords into what the Rust half takes."""

import operator
import os
from array import array
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Number
from typing import Any

from . import _native
from ._errors import InputError
from ._numbers import double, doubles, is_a, listed
from ._objects import objects_source
from ._sites import Sites
from ._sources import are_places, clients_source, network_source, sites_source

Uses = list[list[str]]
"""The words of each use of an option, as they would follow its flag."""

Values = tuple[list[str] | None, object]
"""A buffer of the sites' own values, with their ids unless it is in their order."""

_SHAPES = dict(_native.shapes())
_SOURCES = {"sites": sites_source, "clients": clients_source, "objects": objects_source}


def converted(network: Any, keywords: Mapping[str, Any]) -> tuple[dict[str, Any], Sites]:
    """The keywords as their options' uses, and the sites that the ids among them stand for.

    A table in memory is given as `NAME_table`, and the sites' own values as `NAME_values`. Those of a mask or a
    capacity become an attribute of the candidates, which the option then names; `own_attributes` lists these.
    """
    sites, given = Sites(), dict(keywords)
    if given.get("time_limit", 0) is None:
        given["time_limit"] = float("inf")
    context = {**given, "network": network}
    if network is not None:
        _add_source(given, "network", network_source("network", network, sites, context))
        given["format"] = context.get("format")
    latency = given.get("latency")
    if latency is not None and not isinstance(latency, str):
        _add_source(given, "latency", network_source("latency", latency, sites, {}))
    converter = _Converter(given, sites, context)
    # The tables name sites that the other keywords use, but a mask may add a column to `sites`.
    for name in sorted(given, key=lambda name: (name != "clients", name == "objects", name == "sites")):
        try:
            converter.convert(name)
        except TypeError as error:
            raise TypeError(f"`{name}`: {error}") from None
        except (ValueError, OverflowError) as error:
            raise InputError(f"`{name}`: {error}") from None
    return given, sites


def _add_source(given: dict[str, Any], name: str, source: object) -> None:
    given.pop(name, None)
    given[name if isinstance(source, str) else f"{name}_table"] = source


@dataclass
class _Converter:
    """Replaces the values of keywords by their uses."""

    given: dict[str, Any]
    sites: Sites
    original: dict[str, Any]

    def convert(self, name: str) -> None:
        given, value = self.given, self.given.get(name)
        if value is None or name not in _SHAPES:
            return
        if name in _SOURCES:
            source = _SOURCES[name]
            _add_source(given, name, source(value, self.sites, self.original))
            if name in given:
                given[name] = [[given[name]]]
        elif name in ("reads", "writes", "storage"):
            given[name], given[f"{name}_values"] = self.amount(value, is_demand=name != "storage")
        elif _SHAPES[name] == "Amount":
            given[name], values = self.amount(value, is_demand=False)
            given[name] += [[self.attribute(f"given {name}", values)]] if values else []
        elif _SHAPES[name] == "Sites":
            given[name] = [self.lists(name, value, may_be_empty=name not in ("replicas", "candidates", "primary"))]
        elif _SHAPES[name] == "Among":
            given[name] = [[*self.lists(name, among), _word(count)] for among, count in _pairs(value)]
        else:
            given[name] = _BY_SHAPE[_SHAPES[name]](value, self.sites)

    def attribute(self, name: str, values: Values) -> str:
        """Makes `values` an attribute of the candidates, and returns its name."""
        names = self.given.setdefault("own_attributes", [])
        names.append(f"{name} {len(names) + 1}" if name in names else name)
        self.given[f"{names[-1]}_values"] = values
        return str(names[-1])

    def lists(self, name: str, value: Any, may_be_empty: bool = False) -> list[str]:
        marks = _mask(value)
        if marks is None or any(isinstance(site, bool) for site in self.sites.objects.values()):
            lists = self.sites.lists(listed(value) or value)
        elif not any(marks):
            lists = []
        elif self.is_column_of("sites", value):
            # Its rows may be in any order, and named by a column that only the reader can tell.
            table = self.given["sites"]
            column = f"mask {table.shape[1]} of {name}"
            self.given["sites"], lists = (
                table.assign(**{column: ["yes" if it else "no" for it in marks]}),
                [f"{column}=yes"],
            )
        else:
            values = (self.ids_of(value, is_demand=False), array("d", marks))
            lists = [self.attribute(f"mask of {name}", values) + "=1"]
        if not lists and not may_be_empty:
            raise ValueError("it names no site")
        return lists

    def is_column_of(self, table: str, value: Any) -> bool:
        frame = self.original.get(table)
        is_frame = is_a(frame, "pandas", "DataFrame") or is_a(frame, "geopandas", "GeoSeries")
        return is_frame and is_a(value, "pandas", "Series") and value.index.equals(frame.index)  # type: ignore[union-attr]

    def ids_of(self, value: Any, is_demand: bool) -> list[str] | None:
        """The sites that a Series is about; `None` for values in the order of the sites."""
        if not is_a(value, "pandas", "Series"):
            return None
        # In a frame of places each row is a site, whatever names it.
        table = "clients" if is_demand and self.original.get("clients") is not None else "network"
        if self.is_column_of(table, value) and (table == "clients" or are_places(self.original[table])):
            return None
        return [self.sites.id(site) for site in value.index.tolist()]

    def amount(self, value: Any, is_demand: bool) -> tuple[Uses, Values | None]:
        """The attribute and the number; and perhaps the sites' own values."""
        number = []
        if isinstance(value, tuple | list) and len(value) == 2 and not isinstance(value[0], Number | None):
            value, number = value[0], [[_word(value[1])]]
        if isinstance(value, str | Number):
            return [[_word(value)], *number], None
        if isinstance(value, Mapping):
            return number, ([self.sites.id(site) for site in value], array("d", map(double, value.values())))
        if is_a(value, "pandas", "Series") or (is_a(value, "numpy", "ndarray") and value.ndim == 1):
            return number, (self.ids_of(value, is_demand), doubles(value))
        value = listed(value) or value
        if isinstance(value, list | tuple):
            return number, (None, array("d", map(double, value)))
        raise TypeError("it takes a number, an attribute, a mapping, a Series or an array of one dimension")


def _mask(value: Any) -> list[bool] | None:
    """The booleans of a mask, in which what is missing is false; `None` if `value` is no mask."""
    if hasattr(value, "tolist") and getattr(value, "ndim", 0) == 1:
        value = (value.astype(object).where(value.notna(), None) if hasattr(value, "notna") else value).tolist()
    value = listed(value) or value
    if not isinstance(value, list | tuple):
        return None
    present = [mark for mark in value if mark is not None]
    is_mask = present and all(isinstance(mark, bool) or is_a(mark, "numpy", "bool_") for mark in present)
    return [bool(mark) for mark in value] if is_mask else None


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


def _pairs(value: Any) -> Iterable[tuple[Any, Any]]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise TypeError("it takes a mapping to counts, or pairs")
    return value.items() if hasattr(value, "items") else value


def _per_value(value: Any, _: Sites) -> Uses:
    return [[_word(attribute), _word(count)] for attribute, count in _pairs(value)]


_BY_SHAPE: dict[str, Callable[[Any, Sites], Uses]] = {
    "Switch": lambda value, _: [[_switch(value)]],
    "Word": lambda value, _: [[_typed(value, str, "a text")]],
    "Words": _uses,
    "Columns": lambda value, sites: [_words(value, sites)],
    "Count": lambda value, _: [[str(operator.index(value))]],
    "Number": lambda value, _: [[_word(value)]],
    "Real": lambda value, _: [[_typed(value, Number, "a number")]],
    "PerValue": _per_value,
    "Path": lambda value, _: [[os.fspath(value)]],
    "PathOrWord": lambda value, _: [[os.fspath(value)]],
    "Paths": _uses,
}
