"""What the functions return. Sites are the caller's own objects, or their ids if they came from a file."""

import html
import json
import uuid
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from ._native import Answer
from ._sites import Sites

if TYPE_CHECKING:
    import pandas


class Cost(NamedTuple):
    """A placement's cost and its parts."""

    total: float
    access: float
    update: float
    storage: float
    migration: float = 0.0


class Objective(NamedTuple):
    """How far an objective was taken: the `value` reached, and a `bound` that no placement beats."""

    name: str
    value: float
    bound: float


class Progress(NamedTuple):
    """How a search stands."""

    stage: str
    """What it is doing; "done" at the end."""
    cost: float | None
    """Of the best placement so far."""
    lower_bound: float
    replica_count: int | None = None
    """In a sweep, the count that the figures are for."""


def retitled(page: str, old: str, title: str) -> str:
    """The title stands once in the page's head, and then in its data."""
    in_data = json.dumps(title)[1:-1].replace("<", "\\u003c")
    head, *data = page.split(old)
    return head + html.escape(title) + in_data.join(data)


def framed(page: str) -> str:
    """In a frame of its own, a page can neither restyle a notebook nor reach into it."""
    style = "width: 100%; height: 720px; border: 0"
    return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(page)}"></iframe>'


class _Saved:
    """An answer's views as texts, which can be pickled where the problem behind them cannot."""

    def __init__(self, answer: Answer) -> None:
        self._title = uuid.uuid4().hex
        self._text, self._page, self._services = answer.text(), answer.html(self._title), answer.services()

    def text(self) -> str:
        return self._text

    def html(self, title: str) -> str:
        return retitled(self._page, self._title, title)

    def services(self) -> list[tuple[str, str, float, float]]:
        return self._services


class _Shown:
    """The command's views of an answer."""

    details: dict[str, Any]
    """All that the command prints with `--json`. Sites are ids here."""
    assumptions: list[str]
    """What was assumed about the input, and what in it was not used, a sentence each."""

    def __init__(self, answer: Answer, sites: Sites, details: dict[str, Any] | None = None) -> None:
        self._answer, self._sites = answer, sites
        self.details = json.loads(answer.json()) if details is None else details
        self.assumptions = self.details["assumptions"] + answer.asides()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_answer": _Saved(self._answer) if isinstance(self._answer, Answer) else self._answer}

    def __str__(self) -> str:
        return self._answer.text()

    def to_html(self, title: str = "replan") -> str:
        """The report with its map, as one page that needs no network."""
        return self._answer.html(title)

    def _repr_html_(self) -> str:
        return framed(self.to_html())


class Result(_Shown):
    """A placement. `print` gives the command's summary, and a notebook shows the map."""

    status: Literal["optimal", "feasible", "infeasible"]
    """Whether it is proven cheapest. From `cost` it is "feasible", or "infeasible" if there are `faults`."""
    cost: Cost
    lower_bound: float | None
    """No allowed placement costs less; `None` from `cost`."""
    stopped: str | None
    """Why the search ended without a proof."""
    replicas: list[Any]
    primary: Any
    """The replica that takes all writes, under the policies that have one; otherwise `None`."""
    write_tree: list[tuple[Any, Any]]
    faults: list[str]
    """The rules that a given placement breaks."""
    objective: Objective | None
    """`None` unless another objective than the cost was asked for."""
    coverage: float | None
    """The percentage of the reads that is served `within` the distance, if one was given."""
    commit_distance: float | None
    """From the primary to the farthest of its nearest majority, if there is a primary."""
    alternatives: list["Result"]
    """The `top` cheapest placements in order, this one first; empty if they were not asked for."""

    def __init__(self, answer: Answer, sites: Sites, details: dict[str, Any] | None = None) -> None:
        super().__init__(answer, sites, details)
        found, site = self.details, sites.object
        self.faults = found.get("faults", [])
        self.status = found.get("status", "infeasible" if self.faults else "feasible")
        self.cost = Cost(**{part: float(value) for part, value in found["cost"].items()})
        self.lower_bound = float(found["lower_bound"]) if "lower_bound" in found else None
        self.stopped = found.get("stopped")
        self.replicas = [site(replica) for replica in found["replicas"]]
        self.primary = site(found["primary"]) if "primary" in found else None
        self.write_tree = [(site(a), site(b)) for a, b in found["write_tree"]]
        self.objective = Objective(**found["objective"]) if "objective" in found else None
        self.coverage, self.commit_distance = found.get("coverage"), found.get("commit_distance")
        each = map(answer.at, range(len(found.get("alternatives", []))))
        self.alternatives = [Result(one, sites) for one in each if one]

    @cached_property
    def assignment(self) -> dict[Any, Any]:
        """Each site's replica, or that of its largest share; `None` for an idle site that reaches none."""
        site, pairs = self._sites.object, self.details["assignment"].items()
        return {site(id_): replica and site(replica) for id_, replica in pairs}

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each `site` that is served, with its `replica`, `distance` and `load`. A split site has several."""
        import pandas

        site = self._sites.object
        rows = [(site(a), site(b), *numbers) for a, b, *numbers in self._answer.services()]
        return pandas.DataFrame(rows, columns=["site", "replica", "distance", "load"])

    def __repr__(self) -> str:
        return f"Result(status={self.status!r}, cost={self.cost.total!r}, replicas={self.replicas!r})"


class Sweep(_Shown):
    """The best placement at each count or distance. `print` gives the command's table, and a notebook the chart."""

    placements: dict[Any, Result]
    """By count, for those that have a placement; or by worst distance, the cheapest first."""
    cheapest: Result
    lower_bound: float
    """No allowed placement costs less, whatever its count."""

    def __init__(self, answer: Answer, sites: Sites) -> None:
        super().__init__(answer, sites)
        self._key = "count" if "cheapest" in self.details else "max_distance"
        self.placements = {
            found[self._key]: Result(one, sites, {**found, "assumptions": self.details["assumptions"]})
            for position, found in enumerate(self.details["placements"])
            if (one := answer.at(position))
        }
        self.cheapest = self.placements[self.details.get("cheapest", next(iter(self.placements)))]
        self.lower_bound = float(self.details["lower_bound"])

    def to_frame(self) -> "pandas.DataFrame":
        """A row for each `count` or `max_distance`.

        It has the `status`, the parts of the cost, the `lower_bound`, the `replicas`, and the `mean_distance` and
        `worst_distance` of the reads.
        """
        import pandas

        rows = {found[self._key]: {"status": found["status"]} for found in self.details["placements"]}
        for key, best in self.placements.items():
            distance = best.details["read_distance"]
            rows[key].update(best.cost._asdict(), lower_bound=best.lower_bound, replicas=best.replicas)
            rows[key].update(mean_distance=distance["mean"], worst_distance=distance["worst"])
        return pandas.DataFrame(list(rows.values()), index=pandas.Index(list(rows), name=self._key))

    def __repr__(self) -> str:
        return f"Sweep({self._key}s={list(self.placements)}, cheapest={self.cheapest!r})"


class NiceNode(NamedTuple):
    """One step of a nice decomposition. Its children are positions of earlier nodes."""

    kind: Literal["leaf", "introduce", "forget", "join"]
    site: Any
    children: list[int]


@dataclass(frozen=True)
class Decomposition:
    """A tree decomposition, and how narrow any can be."""

    status: Literal["optimal", "feasible"]
    width: int
    lower_bound: int
    stopped: str | None
    """Why the search ended without a proof."""
    bags: list[list[Any]]
    edges: list[tuple[int, int]]
    """The tree, between positions in `bags`."""
    nodes: list[NiceNode] | None
    """In the nice form, what each bag does. The last is the root."""
    assumptions: list[str]

    def __repr__(self) -> str:
        return f"Decomposition(status={self.status!r}, width={self.width}, lower_bound={self.lower_bound})"
