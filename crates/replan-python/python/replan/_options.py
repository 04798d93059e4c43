"""The keywords. Each means what the command's flag of its name does.

`REPLAN_UPDATE=1 cargo test -p replan-question` writes this file from the list of options.
"""

from collections.abc import Iterable
from typing import Any, Literal, TypedDict

from ._values import Amount, Counts, Path, PlanKeywords, Real, SiteList


class FileKeywords(PlanKeywords, total=False):
    largest_component: bool | None
    format: str | None
    ends: tuple[str | int, str | int] | None
    transpose: bool | None
    zeros: Literal["length", "no-link"] | None
    sheet: str | Iterable[str] | None
    encoding: str | None
    strict: bool | None


class LimitKeywords(TypedDict, total=False):
    time_limit: Real | None
    memory_limit: Real | None
    threads: int | None


class ProblemKeywords(FileKeywords, total=False):
    clients: Any | None
    repeats: Literal["sum", "mean", "max"] | None
    id: str | Iterable[str] | None
    xy: str | Iterable[str] | None
    reads: Amount | None
    writes: Amount | None
    storage: Amount | None
    write_policy: Literal["tree", "direct", "primary", "quorum"] | None
    length: str | None
    hops: bool | None
    routing: Literal["shortest", "none"] | None
    latency: Any | None
    round: Literal["down", "nearest"] | None
    coordinates: Literal["degrees", "plane"] | None
    missing_length: Real | None
    parallel: Literal["shortest", "longest", "last", "mean", "median"] | None
    directions: Literal["mean", "shortest", "longest"] | None
    decimal_mark: Literal["point", "comma"] | None
    min: int | None
    max: int | None
    exactly: int | None
    require: SiteList | None
    forbid: SiteList | None
    max_distance: Real | None
    max_latency: Real | None
    candidates: SiteList | None
    min_per: Counts | None
    max_per: Counts | None
    min_in: Counts | None
    max_in: Counts | None
    survive: str | Iterable[str] | None
    failover_distance: Real | None
    current: SiteList | None
    max_added: int | None
    add_cost: Amount | None
    capacity: Amount | None
    primary: SiteList | None
    within: Real | None
    cover: Real | None
    max_commit: Real | None
    unit: str | None


class Keywords(ProblemKeywords, LimitKeywords, total=False):
    gap: Real | None
    engine: Literal["auto", "dp", "envelope", "heuristic", "paper"] | None
    decomposition: Path | None


class SolveKeywords(Keywords, total=False):
    objective: Literal["cost", "worst", "coverage", "count"] | None
    top: int | None
    explain: bool | None


class SweepKeywords(Keywords, total=False):
    over: Literal["count", "distance"] | None
