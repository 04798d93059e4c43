"""The types of the keywords' values."""

import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any, Protocol, TypeAlias, TypedDict


class _Array(Protocol):
    def __array__(self) -> Any: ...


Path: TypeAlias = str | os.PathLike[str]
Real: TypeAlias = float | Decimal
SiteList: TypeAlias = Any
"""A site, an iterable of sites, a mask of booleans, or a text as the command takes it, such as `"London,region=eu"`."""
Values: TypeAlias = str | Mapping[Any, Real] | list[float] | tuple[float, ...] | _Array
Amount: TypeAlias = Real | Values | tuple[Values, Real]
"""A number for all sites, or their own values, or `(values, number)` with a number for sites that have none."""
Counts: TypeAlias = Mapping[Any, int] | Iterable[tuple[SiteList, int]]


class PlanKeywords(TypedDict, total=False):
    """A question as a TOML file."""

    plan: Path | None
    """Its keys are the flags' names, and a keyword replaces its key."""
    save_plan: Path | None
    """Where to write the question, with each guess about the input as a key."""
