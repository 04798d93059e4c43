"""What `batch` and `pack` return."""

import json
import uuid
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from ._native import Placed
from ._results import Cost, framed, retitled
from ._sites import Sites

if TYPE_CHECKING:
    import pandas


class PlacedObject(NamedTuple):
    """One object's result."""

    name: str | None
    status: Literal["optimal", "feasible", "infeasible", "unknown", "error"]
    cost: Cost | None
    replicas: list[Any]
    primary: Any
    add: list[Any] | None
    """The replicas to make, if the object has a `current`."""
    remove: list[Any] | None
    reason: str | None
    """Why it has no placement."""


class _SavedCatalogue:
    """The views of a catalogue as plain values, which can be pickled."""

    def __init__(self, placed: Placed) -> None:
        self._title = uuid.uuid4().hex
        self._lines, self._text = placed.lines(), placed.text()
        self._page, self._services = placed.html(self._title), placed.services()

    def lines(self) -> str:
        return self._lines

    def text(self) -> str:
        return self._text

    def html(self, title: str) -> str:
        return retitled(self._page, self._title, title)

    def services(self) -> list[tuple[int, str, str, float, float]]:
        return self._services


class Batch:
    """A placement for each object of a catalogue. `print` gives the command's totals."""

    cost: Cost
    """The sum over the objects that are placed."""
    lower_bound: float
    details: dict[str, Any]
    """The command's `--summary`. Sites are ids here."""
    assumptions: list[str]

    def __init__(self, placed: Placed, sites: Sites) -> None:
        self._placed, self._sites = placed, sites
        self.details, self.assumptions = json.loads(placed.summary()), placed.assumptions()
        self.cost, self.lower_bound = _cost(self.details["cost"]), float(self.details["lower_bound"])

    def __getstate__(self) -> dict[str, Any]:
        is_native = isinstance(self._placed, Placed)
        return {**vars(self), "_placed": _SavedCatalogue(self._placed) if is_native else self._placed}

    def __str__(self) -> str:
        return self._placed.text()

    def __repr__(self) -> str:
        return f"{type(self).__name__}(objects={self.details['objects']}, cost={self.cost.total!r})"

    @cached_property
    def objects(self) -> list[PlacedObject]:
        """Each object's result, in their order."""
        site = self._sites.object

        def placed(found: dict[str, Any]) -> PlacedObject:
            add, remove = ([*map(site, found[key])] if key in found else None for key in ("add", "remove"))
            cost, replicas = _cost(found["cost"]) if "cost" in found else None, [*map(site, found.get("replicas", []))]
            primary = site(found["primary"]) if "primary" in found else None
            return PlacedObject(
                found["object"], found["status"], cost, replicas, primary, add, remove, found.get("reason")
            )

        return [placed(json.loads(line)) for line in self._placed.lines().split("\n") if line]

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each `object`, with its `status`, the parts of its cost and its `replicas`.

        It also has `primary`, `add`, `remove` and `reason` where any object does.
        """
        import pandas

        blank = [None] * len(Cost._fields)
        rows = [(it.name, it.status, *(it.cost or blank), *it[3:]) for it in self.objects]
        frame = pandas.DataFrame(rows, columns=["object", "status", *Cost._fields, *PlacedObject._fields[3:]])
        return frame.drop(columns=[name for name in PlacedObject._fields[4:] if frame[name].isna().all()])


class Packing(Batch):
    """A placement of every object that fits the space. A notebook shows the map of the prices."""

    status: Literal["optimal", "feasible"]
    stopped: str | None
    """Why the search ended without a proof."""
    gap: float
    """`(cost - lower_bound) / cost`."""
    prices: dict[Any, float]
    """By site: about what one more unit of space would save."""

    def __init__(self, placed: Placed, sites: Sites) -> None:
        super().__init__(placed, sites)
        self.status, self.stopped, self.gap = self.details["status"], self.details.get("stopped"), self.details["gap"]
        self.prices = {sites.object(id_): float(it["price"]) for id_, it in self.details["sites"].items()}

    def sites_frame(self) -> "pandas.DataFrame":
        """A row for each `site`, with its `replicas`, their `size`, its `space` and its `price`."""
        import pandas

        return pandas.DataFrame([{"site": self._sites.object(id_), **it} for id_, it in self.details["sites"].items()])

    def assignment_frame(self) -> "pandas.DataFrame":
        """A row for each `site` that uses an `object`, with its `replica`, `distance` and `load`."""
        import pandas

        site, objects = self._sites.object, self.objects
        rows = [(objects[at].name, site(a), site(b), *numbers) for at, a, b, *numbers in self._placed.services()]
        return pandas.DataFrame(rows, columns=["object", "site", "replica", "distance", "load"])

    def to_html(self, title: str = "replan") -> str:
        """Each site's fill and price on a map, as one page that needs no network."""
        return self._placed.html(title)

    def _repr_html_(self) -> str:
        return framed(self.to_html())


def _cost(parts: dict[str, Any]) -> Cost:
    return Cost(**{part: float(value) for part, value in parts.items()})
